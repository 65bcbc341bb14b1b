package io.totostreams.forecaster.internal.inference;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A model that is one checkpoint. */
public interface CheckpointModel extends Model {
    Architecture weights();

    @Override
    default Content content() {
        Checkpoint checkpoint = weights().checkpoint();
        Path folder = Path.of(checkpoint.location());
        List<Path> files = new ArrayList<>(Checkpoint.files(folder));
        files.add(folder.resolve(Checkpoint.INDEX_FILE));
        files.removeIf(file -> !Files.exists(file));
        return new Content(checkpoint.name(), checkpoint.digest(), folder, files);
    }

    @Override
    default String id() {
        return weights().checkpoint().id();
    }

    @Override
    default String description() {
        return Models.describe(weights());
    }

    @Override
    default int patchSize() {
        return weights().dimensions().patchSize();
    }

    @Override
    default int contextLength() {
        return weights().dimensions().contextLength();
    }

    @Override
    default List<String> learnedCovariates() {
        return weights().dimensions().labels().covariates();
    }

    @Override
    default boolean isTuned() {
        return weights()
                        .checkpoint()
                        .config()
                        .path(Checkpoint.TUNING)
                        .path("steps")
                        .asInt()
                > 0;
    }
}
