package io.totostreams.forecaster.internal.toto;

import io.totostreams.forecaster.internal.inference.ContextPolicy;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.TotoModel;
import io.totostreams.model.internal.source.Models;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A Toto checkpoint as a model. */
public record Toto(TotoModel weights) implements Model {
    /** Closing it closes the network. */
    public record Running(Network network) implements Loaded {
        @Override
        public Model model() {
            return new Toto(network.model());
        }

        @Override
        public Device device() {
            return network.device();
        }

        @Override
        public long cacheBytesPerStep() {
            return (long) network.cacheShape().bytesPerToken() / network.patchSize();
        }

        @Override
        public Engine newEngine(long budgetBytes) {
            return new CachingEngine(network, budgetBytes);
        }

        @Override
        public void close() {
            network.close();
        }
    }

    @Override
    public Content content() {
        Checkpoint checkpoint = weights.checkpoint();
        Path folder = Path.of(checkpoint.location());
        List<Path> files = new ArrayList<>(Checkpoint.files(folder));
        files.add(folder.resolve(Checkpoint.INDEX_FILE));
        files.removeIf(file -> !Files.exists(file));
        return new Content(checkpoint.name(), checkpoint.digest(), folder, files);
    }

    @Override
    public String id() {
        return weights.checkpoint().id();
    }

    @Override
    public String description() {
        return Models.describe(weights);
    }

    @Override
    public ContextPolicy contextPolicy() {
        return GrowingContext.INSTANCE;
    }

    @Override
    public int patchSize() {
        return weights.dimensions().patchSize();
    }

    @Override
    public int contextLength() {
        return weights.dimensions().contextLength();
    }

    @Override
    public List<String> learnedCovariates() {
        return weights.dimensions().labels().covariates();
    }

    @Override
    public Loaded load(Compute compute) {
        return new Running(new Network(weights, compute));
    }
}
