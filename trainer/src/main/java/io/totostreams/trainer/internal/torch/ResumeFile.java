package io.totostreams.trainer.internal.torch;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.model.internal.checkpoint.SafetensorsFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/**
 * What a stopped run leaves beside its model, so that it can go on.
 *
 * @param identity what must not change between the two, in words for the user
 */
public record ResumeFile(Path folder, String identity) {
    private static final String NAME = "resume.safetensors";
    private static final String NOTE = "run";

    /** {@code progress} is whatever else the run needs back, such as its step. */
    public void write(Learner learner, ObjectNode progress) {
        JsonNode note = progress.deepCopy().put("identity", identity);
        CheckpointWriter.writeTensors(path(), learner.state(), Map.of(NOTE, note.toString()));
    }

    /** Returns the progress that was written. */
    public JsonNode restore(Learner learner) {
        if (!Files.exists(path())) {
            throw new BadInputException("there is nothing to resume in " + folder + ": it has no " + NAME
                    + ", which a run that has finished removes");
        }
        SafetensorsFile file = new SafetensorsFile(path());
        JsonNode note = file.note(NOTE).orElseGet(JsonNodeFactory.instance::objectNode);
        if (!note.path("identity").asText().equals(identity)) {
            throw new BadInputException("cannot resume: the run in " + folder + " had "
                    + note.path("identity").asText() + ", but this one has " + identity);
        }
        learner.restore(file);
        return note;
    }

    public void delete() {
        try {
            Files.deleteIfExists(path());
        } catch (IOException e) {
            throw FileErrors.cannotWrite(path(), e);
        }
    }

    private Path path() {
        return folder.resolve(NAME);
    }
}
