package io.totostreams.trainer.internal.pretrain;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.toto2.Toto2Model;
import io.totostreams.trainer.internal.data.Recording;
import io.totostreams.trainer.internal.finetune.Tuning;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What to pretrain.
 *
 * @param shape a Toto 2.0 {@code config.json}
 * @param start a model of that shape to go on from, or null for random weights
 * @param recordings real series, which may be none; synthetic ones are always mixed in
 */
public record Pretraining(
        JsonNode shape, @Nullable Toto2Model start, List<Recording> recordings, Tuning.Effort effort, Path out) {
    /** In the shape of {@code start}, or of the starter if that is null. */
    public static Pretraining of(
            @Nullable Architecture start, List<Recording> recordings, Tuning.Effort effort, Path out) {
        if (start == null) {
            return new Pretraining(starterShape(), null, recordings, effort, out);
        }
        if (!(start instanceof Toto2Model model) || model.dimensions().labels().isPresent()) {
            throw new BadInputException("pretraining can only start from a Toto 2.0 model without covariates, and "
                    + start.checkpoint().id() + " is not one");
        }
        ObjectNode shape = model.checkpoint().config().deepCopy();
        return new Pretraining(shape.without(Checkpoint.TUNING), model, recordings, effort, out);
    }

    static JsonNode starterShape() {
        try (var in = Pretraining.class.getResourceAsStream("starter-shape.json")) {
            return new ObjectMapper().readTree(in);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The number of steps is left out, so that a run can be made longer or shorter on the way. */
    String identity() {
        return "the seed " + effort.seed() + ", " + recordings.size() + " files, and pretraining from "
                + (start == null ? "random weights" : start.checkpoint().id());
    }
}
