package io.totostreams.model.internal.source;

import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.hub.Hub;
import io.totostreams.model.internal.hub.HubId;
import io.totostreams.model.internal.network.Architecture;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Finds the model that a user named. */
public final class Models {
    public static final String STARTER = "starter";

    public static final String STARTER_ENSEMBLE = "starter-ensemble";
    public static final String FRIENDS = "friends";

    public static final String ENSEMBLE_FILE = "ensemble.json";
    private static final String RANDOM = "random:";

    private Models() {}

    public static Architecture find(String name) {
        return of(checkpoint(name));
    }

    private static Architecture of(Checkpoint checkpoint) {
        return Architectures.readerFor(checkpoint.config(), checkpoint.location())
                .apply(checkpoint);
    }

    /** The model's id, for people. */
    public static String describe(Architecture model) {
        Checkpoint checkpoint = model.checkpoint();
        return checkpoint.id() + (checkpoint.name().equals(STARTER) ? " (our own small model, not Datadog's)" : "");
    }

    /** The starter by its plain name, or one version of it by its id. */
    public static boolean isStarter(String name) {
        return name.matches(STARTER + "(@[0-9a-f]{8})?");
    }

    public static boolean isBuiltInEnsemble(String name) {
        return name.equals(STARTER_ENSEMBLE) || name.equals(FRIENDS);
    }

    private static Checkpoint starter(String name) {
        Checkpoint starter = Checkpoint.open(
                STARTER, Starter.unpack(STARTER, List.of(Checkpoint.CONFIG_FILE, Checkpoint.WEIGHTS_FILE)));
        if (!name.equals(STARTER) && !name.equals(starter.id())) {
            throw new BadInputException("this release has no " + name + "; it has " + starter.id());
        }
        return starter;
    }

    private static Checkpoint checkpoint(String name) {
        if (isStarter(name)) {
            return starter(name);
        }
        if (name.startsWith(RANDOM)) {
            return RandomWeights.checkpoint(name, name.substring(RANDOM.length()));
        }
        Path folder = Path.of(name);
        if (Files.exists(folder.resolve(ENSEMBLE_FILE)) || isBuiltInEnsemble(name)) {
            throw new BadInputException(name + " is an ensemble, and here a single model is needed");
        }
        if (!name.isBlank() && Files.isDirectory(folder)) {
            Architectures.requireKnown(JsonFiles.read(folder.resolve(Checkpoint.CONFIG_FILE)), name);
            return Checkpoint.open(
                    String.valueOf(folder.toAbsolutePath().normalize().getFileName()), folder);
        }
        HubId id = HubId.parse(name)
                .filter(parsed -> !Files.exists(folder))
                .orElseThrow(() -> new BadInputException("the model '" + name
                        + "' is not a folder; name starter, starter-ensemble, friends, linear, profile, recent,"
                        + " a hub id such as amazon/chronos-2, an .onnx file or a model's folder"));
        return Checkpoint.open(
                id.repository(),
                Hub.folderOf(id, System.getenv(), config -> Architectures.requireKnown(JsonFiles.read(config), name)));
    }
}
