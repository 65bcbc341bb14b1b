package io.totostreams.model.internal.source;

import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.toto2.Toto2Model;
import java.nio.file.Files;
import java.nio.file.Path;

/** Finds the model that a user named. */
public final class Models {
    public static final String STARTER = "starter";

    private static final String RANDOM = "random:";

    private Models() {}

    public static Toto2Model find(String name) {
        return Toto2Model.of(checkpoint(name));
    }

    /** The model's id, for people. */
    public static String describe(Toto2Model model) {
        Checkpoint checkpoint = model.checkpoint();
        return checkpoint.id() + (checkpoint.name().equals(STARTER) ? " (our own small model, not Datadog's)" : "");
    }

    private static Checkpoint checkpoint(String name) {
        if (name.equals(STARTER)) {
            return Checkpoint.open(STARTER, Starter.folder());
        }
        if (name.startsWith(RANDOM)) {
            return RandomWeights.checkpoint(name, name.substring(RANDOM.length()));
        }
        Path folder = Path.of(name);
        if (name.isBlank() || !Files.isDirectory(folder)) {
            throw new BadInputException("the model '" + name + "' is not a folder; name starter, random:SIZE or a"
                    + " folder that holds " + Checkpoint.CONFIG_FILE + " and " + Checkpoint.WEIGHTS_FILE);
        }
        return Checkpoint.open(
                String.valueOf(folder.toAbsolutePath().normalize().getFileName()), folder);
    }
}
