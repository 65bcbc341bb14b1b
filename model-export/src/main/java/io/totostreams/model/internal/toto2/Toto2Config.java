package io.totostreams.model.internal.toto2;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.internal.checkpoint.ConfigReader;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import java.util.stream.IntStream;

/** A Toto 2.0 {@code config.json}. Absent keys default as in the official package, and unknown keys are ignored. */
public record Toto2Config(
        int patchSize,
        int width,
        int mlpWidth,
        int layers,
        int layerGroupSize,
        int variateLayersPerGroup,
        boolean variateLayerFirst,
        Heads heads,
        Norms norms,
        boolean attentionBias,
        boolean mlpBias,
        boolean perDimScale,
        boolean xpos,
        double residualMult,
        double residualAttentionRatio,
        int contextLength,
        Labels labels) {

    /** Each key-value head serves {@code queries / keyValues} query heads. */
    public record Heads(int queries, int keyValues, int keyWidth, int valueWidth) {}

    /** The RMS norms: whether they have learned gains, and whether queries and keys are normalised too. */
    public record Norms(double epsilon, boolean gains, boolean queryKey, boolean queryKeyGains) {}

    public static Toto2Config parse(JsonNode json, String location) {
        ConfigReader in = new ConfigReader(json, location);
        in.require(json.has("d_model"), "d_model", "given (or embed_dim, for Toto 1.0)");
        int width = in.count("d_model");
        int layers = in.layers("num_layers");
        int groupSize = in.count("layer_group_size");
        int variateLayers = in.atLeast(0, "num_variate_layers_per_group");
        in.require(layers % groupSize == 0, "layer_group_size", "a divisor of num_layers");
        in.require(variateLayers < groupSize, "num_variate_layers_per_group", "below layer_group_size");
        in.require(in.count("num_output_patches", 1) == 1, "num_output_patches", "1");
        in.require(in.number("dropout_p", 0) == 0, "dropout_p", "0");
        boolean gains = in.flag("norm_include_weight", false);
        return new Toto2Config(
                in.count("patch_size"),
                width,
                in.count("d_ff", (8 * width / 3 + 7) / 8 * 8),
                layers,
                groupSize,
                variateLayers,
                in.flag("variate_layer_first"),
                parseHeads(in, width),
                new Norms(
                        in.number("norm_eps", 5e-5),
                        gains,
                        in.flag("qk_norm", true),
                        in.flag("qk_norm_include_weight", gains)),
                in.flag("attn_bias", false),
                in.flag("mlp_bias", false),
                in.flag("per_dim_scale", false),
                in.flag("use_xpos", false),
                in.number("residual_mult", 1),
                in.number("residual_attn_ratio", 1),
                in.contextLength(Dimensions.OFFICIAL_CONTEXT_LENGTH),
                new Labels(in.covariates(), true));
    }

    private static Heads parseHeads(ConfigReader in, int width) {
        int queries = in.count("num_heads");
        int keyValues = in.count("num_groups", queries);
        int keyWidth = in.count("qk_dim", width / queries);
        in.require(width % queries == 0, "num_heads", "a divisor of d_model");
        in.require(queries % keyValues == 0, "num_groups", "a divisor of num_heads");
        in.require(keyWidth % 4 == 0, "qk_dim", "a multiple of 4");
        return new Heads(queries, keyValues, keyWidth, in.count("v_dim", keyWidth));
    }

    public boolean isVariateLayer(int layer) {
        int place = layer % layerGroupSize;
        return variateLayerFirst ? place < variateLayersPerGroup : place >= layerGroupSize - variateLayersPerGroup;
    }

    public Dimensions dimensions() {
        return new Dimensions(
                patchSize,
                2 * patchSize,
                DECILES,
                contextLength,
                timeLayers(),
                heads.keyValues(),
                heads.keyWidth(),
                heads.valueWidth(),
                labels);
    }

    int timeLayers() {
        return (int) IntStream.range(0, layers).filter(l -> !isVariateLayer(l)).count();
    }
}
