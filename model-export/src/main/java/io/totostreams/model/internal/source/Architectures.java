package io.totostreams.model.internal.source;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.chronos.Chronos;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.timesfm.TimesFm;
import io.totostreams.model.internal.toto1.Toto1Model;
import io.totostreams.model.internal.toto2.Toto2Model;
import java.util.Objects;
import java.util.function.Function;

/** Tells which network a {@code config.json} calls for. */
final class Architectures {
    private Architectures() {}

    /** To be asked before any weights are downloaded or read. */
    static void requireKnown(JsonNode config, String location) {
        Objects.requireNonNull(readerFor(config, location));
    }

    static Function<Checkpoint, Architecture> readerFor(JsonNode config, String location) {
        String named = config.path("architectures")
                .path(0)
                .asText(config.path("model_type").asText());
        if (named.equals("Chronos2Model")) {
            return Chronos::of;
        }
        if (config.path("model_type").asText().equals("timesfm") && config.has("quantile_horizon_length")) {
            return TimesFm::of;
        }
        // Neither Toto's config names its architecture.
        if (config.has("embed_dim") && (named.isEmpty() || config.has("spacewise_every_n_layers"))) {
            return Toto1Model::new;
        }
        if (named.isEmpty() || config.has("layer_group_size")) {
            return Toto2Model::of;
        }
        throw new BadInputException(
                "the model " + location + " is a " + named.replaceAll("\\p{Cntrl}", " ")
                        + ", which cannot be run; Toto 1.0 and 2.0, Chronos-2 and TimesFM 2.5 can, and so can any model that is exported as an .onnx member");
    }
}
