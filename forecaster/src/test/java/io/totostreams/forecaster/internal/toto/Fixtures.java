package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.model.internal.toto2.Toto2Model;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** The small random checkpoints that the scripts under {@code tools/} wrote, and ways to run them. */
public final class Fixtures {
    static final List<String> MODELS = List.of("toto2/official-style", "toto2/interleaved", "toto2/other-options");
    static final List<String> TOTO1_MODELS =
            List.of("toto1/patch-scaler", "toto1/tight-clamp", "toto1/step-scaler", "toto1/whole-context-scaler");

    static final String TIMESFM = "friends/timesfm";

    /** These have label tokens for the covariates a and b. */
    static final String TOTO1_TUNED = "toto1/covariates";

    static final String TOTO2_TUNED = "toto2/covariates";
    private static final Map<String, Network> LOADED = new HashMap<>();

    /** Steps count from 0, and the test may change them. */
    record ArrayHistory(double[] values) implements History {
        @Override
        public double[] read(long from, long to) {
            return Arrays.copyOfRange(values, (int) from, (int) to);
        }

        @Override
        public OptionalLong lastObserved(long from, long to) {
            return LongStream.range(from, to)
                    .filter(step -> !Double.isNaN(values[(int) step]))
                    .max();
        }
    }

    private Fixtures() {}

    static Path folder(String model) {
        return Path.of("src/test/resources", model);
    }

    public static Network network(String model) {
        return LOADED.computeIfAbsent(
                model,
                name -> new Network(
                        name.equals(TOTO2_TUNED)
                                ? withLabels(
                                        Models.find(folder("toto2/interleaved").toString())
                                                .checkpoint())
                                : Models.find(
                                        name.equals("starter")
                                                ? name
                                                : folder(name).toString()),
                        Compute.cpu(1)));
    }

    /** The official package has no covariates for Toto 2.0, so random labels are added here. */
    private static Architecture withLabels(Checkpoint base) {
        ObjectNode config = base.config().deepCopy();
        config.putArray(Checkpoint.COVARIATES).add("a").add("b");
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        Random random = new Random(3);
        Toto2Model.expectedShapes(Toto2Config.parse(config, "test")).forEach((name, shape) -> {
            float[] noise = new float[(int) Tensor.elements(shape)];
            IntStream.range(0, noise.length).forEach(i -> noise[i] = (float) random.nextGaussian());
            tensors.put(
                    name,
                    base.tensors().shapes().containsKey(name) ? base.tensors().read(name) : new Tensor(shape, noise));
        });
        CheckpointWriter.write(Path.of("target", TOTO2_TUNED), config, tensors);
        return Models.find("target/" + TOTO2_TUNED);
    }

    static ForecastRequest steered(ForecastRequest plain, List<Covariate> covariates) {
        return new ForecastRequest(
                plain.group(),
                plain.contextStart(),
                plain.origin(),
                plain.horizon(),
                plain.series(),
                plain.histories(),
                covariates,
                Bounds.NATURAL,
                Interval.ofMillis(1));
    }

    static Map<String, History> members(double[]... series) {
        Map<String, History> members = new LinkedHashMap<>();
        for (double[] values : series) {
            members.put("s" + members.size(), new ArrayHistory(values));
        }
        return members;
    }

    static double[][][] fromScratch(Network network, ForecastRequest request) {
        try (Forecaster forecaster = new CachingEngine(network, 0).newForecaster()) {
            return forecaster.forecast(List.of(request)).get(0).quantiles();
        }
    }

    static void assertSameForecast(double[][][] actual, double[][][] expected, String description) {
        assertSameForecast(actual, expected, Integer.MAX_VALUE, description);
    }

    /** The product's tolerances: a thousandth of each step's own spread, and a tenth where the step is sampled. */
    static void assertSameForecast(double[][][] actual, double[][][] expected, int exactSteps, String description) {
        assertThat(actual.length).as(description).isEqualTo(expected.length);
        for (int series = 0; series < expected.length; series++) {
            assertThat(actual[series]).hasSameDimensionsAs(expected[series]);
            double worst = 0;
            for (int step = 0; step < expected[series][0].length; step++) {
                double spread = expected[series][8][step] - expected[series][0][step];
                for (int level = 0; level < 9; level++) {
                    double difference = Math.abs(actual[series][level][step] - expected[series][level][step]);
                    worst = Math.max(
                            worst, difference == 0 ? 0 : difference / (spread * (step < exactSteps ? 1e-3 : 0.1)));
                }
            }
            assertThat(worst).as("%s, series %d", description, series).isLessThan(1);
        }
    }
}
