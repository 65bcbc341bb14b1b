package io.totostreams.model.internal.toto1;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.internal.checkpoint.ConfigReader;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * A Toto 1.0 {@code config.json}.
 *
 * @param variateEvery every this many layers one attends across variates, or -1 for none
 * @param components the Student-t components of each step's distribution
 * @param mixture false for the head with a single component and no weights
 * @param clampExponent a scale stays within this power of ten of the whole context's; infinite for no clamp
 */
public record Toto1Config(
        int patchSize,
        int width,
        int mlpWidth,
        int layers,
        int heads,
        int variateEvery,
        boolean variateFirst,
        int components,
        boolean mixture,
        Scaler scaler,
        double clampExponent,
        int contextLength,
        Labels labels) {

    /** Degrees of freedom, location, scale and weight. */
    public static final int OUTPUTS_PER_COMPONENT = 4;

    private static final String MIXTURE = "<class 'model.distribution.MixtureOfStudentTsOutput'>";
    private static final String SINGLE = "<class 'model.distribution.StudentTOutput'>";
    private static final Map<String, Scaler> SCALERS = Map.of(
            "<class 'model.scaler.CausalPatchStdMeanScaler'>", Scaler.UP_TO_PATCH,
            "<class 'model.scaler.CausalStdMeanScaler'>", Scaler.UP_TO_STEP,
            "<class 'model.scaler.StdMeanScaler'>", Scaler.WHOLE_CONTEXT);

    /** Which values a step is standardised by. */
    public enum Scaler {
        UP_TO_PATCH,
        UP_TO_STEP,
        WHOLE_CONTEXT
    }

    public static Toto1Config parse(JsonNode json, String location) {
        ConfigReader in = new ConfigReader(json, location);
        int patchSize = in.count("patch_size");
        int width = in.count("embed_dim");
        int heads = in.count("num_heads");
        int layers = in.layers("num_layers");
        int every = in.atLeast(-1, "spacewise_every_n_layers");
        in.require(in.count("stride") == patchSize, "stride", "patch_size, as patches do not overlap");
        in.require(width % (2 * heads) == 0, "num_heads", "a divisor of embed_dim that leaves heads of even width");
        in.require(
                every == -1 || (every > 1 && layers % every == 0),
                "spacewise_every_n_layers",
                "-1, or a divisor of num_layers above 1");
        Scaler scaler = SCALERS.get(json.path("scaler_cls").asText());
        in.require(scaler != null, "scaler_cls", "one of " + new TreeSet<>(SCALERS.keySet()));
        String head = json.path("output_distribution_classes").path(0).asText();
        in.require(
                head.equals(MIXTURE) || head.equals(SINGLE),
                "output_distribution_classes",
                "a list that starts with " + MIXTURE + " or " + SINGLE);
        boolean clamped = scaler == Scaler.UP_TO_PATCH && in.flag("stabilize_with_global", true);
        return new Toto1Config(
                patchSize,
                width,
                in.count("mlp_hidden_dim"),
                layers,
                heads,
                every,
                in.flag("spacewise_first", true),
                head.equals(SINGLE)
                        ? 1
                        : new ConfigReader(json.path("output_distribution_kwargs"), location).count("k_components"),
                head.equals(MIXTURE),
                Objects.requireNonNull(scaler),
                clamped ? in.number("scale_factor_exponent", 10) : Double.POSITIVE_INFINITY,
                in.contextLength(Dimensions.OFFICIAL_CONTEXT_LENGTH),
                new Labels(in.covariates(), false));
    }

    int headWidth() {
        return width / heads;
    }

    boolean isVariateLayer(int layer) {
        return variateEvery > 0 && layer % variateEvery == (variateFirst ? 0 : variateEvery - 1);
    }

    public Dimensions dimensions() {
        int timeLayers =
                (int) IntStream.range(0, layers).filter(l -> !isVariateLayer(l)).count();
        int outputs = OUTPUTS_PER_COMPONENT * components;
        return new Dimensions(
                patchSize, patchSize, outputs, contextLength, timeLayers, heads, headWidth(), headWidth(), labels);
    }
}
