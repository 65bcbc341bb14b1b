package io.totostreams.model.internal.timesfm;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.internal.checkpoint.ConfigReader;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.ResidualBlock;

/**
 * A TimesFM 2.5 {@code config.json}.
 *
 * @param pointSteps how far ahead a token predicts the median
 * @param quantileSteps how far ahead it predicts the other deciles' distances from that
 */
public record TimesFmConfig(
        int patchSize,
        int pointSteps,
        int quantileSteps,
        int width,
        int mlpWidth,
        int layers,
        int heads,
        double epsilon,
        int contextLength) {
    /** Each predicted step has a mean, and then the deciles. */
    public static final int OUTPUTS_PER_STEP = 1 + Dimensions.DECILES;

    /** It can read 16,384 steps, but each thousand take 6 MiB of cache for every series. */
    private static final int DEFAULT_CONTEXT = 4096;

    static TimesFmConfig parse(JsonNode json, String location) {
        ConfigReader in = new ConfigReader(json, location);
        int patchSize = in.count("patch_length");
        int width = in.count("hidden_size");
        int heads = in.count("num_attention_heads");
        in.require(width % (2 * heads) == 0, "num_attention_heads", "a divisor of half of hidden_size");
        in.require(in.count("horizon_length") % patchSize == 0, "horizon_length", "a multiple of patch_length");
        in.require(json.path("quantiles").size() == Dimensions.DECILES, "quantiles", "the nine deciles");
        return new TimesFmConfig(
                patchSize,
                in.count("horizon_length"),
                in.count("quantile_horizon_length"),
                width,
                in.count("intermediate_size"),
                in.layers("num_hidden_layers"),
                heads,
                in.number("rms_norm_eps", 1e-6),
                Math.min(DEFAULT_CONTEXT, in.atLeast(patchSize, "context_length")));
    }

    int headWidth() {
        return width / heads;
    }

    ResidualBlock embedding() {
        return new ResidualBlock("tokenizer", 2L * patchSize, width, width, true);
    }

    ResidualBlock pointHead() {
        return new ResidualBlock("output_projection_point", width, width, (long) pointSteps * OUTPUTS_PER_STEP, false);
    }

    ResidualBlock quantileHead() {
        return new ResidualBlock(
                "output_projection_quantiles", width, width, (long) quantileSteps * OUTPUTS_PER_STEP, false);
    }
}
