package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.mixture.StudentMixture;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.cache.Lane;
import io.totostreams.model.internal.toto1.Toto1Model;
import java.io.IOException;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The first equality for Toto 1.0, whose random streams cannot be matched. */
class Toto1EqualsOfficialTest {
    static final List<String> MODELS = Stream.concat(Fixtures.TOTO1_MODELS.stream(), Stream.of(Fixtures.TOTO1_TUNED))
            .toList();

    @ParameterizedTest
    @FieldSource("MODELS")
    void theMixtureHasTheOfficialParameters(String model) throws IOException {
        for (OfficialCase expected : OfficialCase.of(model)) {
            for (int row = 0; row < expected.context().length; row++) {
                NextPatch patch = firstPatch(Fixtures.network(model), expected.request(), row);
                for (int step = 0; step < patch.mixtures().size(); step++) {
                    StudentMixture actual = patch.mixtures().get(step);
                    double mean = patch.input().means()[step];
                    double scale = patch.input().scales()[step];
                    assertThat(actual.freedom())
                            .containsExactly(expected.mixture().get("freedom")[row][step], within(1e-3));
                    assertThat(actual.weight())
                            .containsExactly(expected.mixture().get("weight")[row][step], within(1e-4));
                    assertThat(Arrays.stream(actual.location())
                                    .map(x -> mean + scale * x)
                                    .toArray())
                            .containsExactly(expected.mixture().get("location")[row][step], within(1e-3 * scale));
                    assertThat(Arrays.stream(actual.scale()).map(x -> scale * x).toArray())
                            .containsExactly(expected.mixture().get("scale")[row][step], within(1e-3 * scale));
                }
            }
        }
    }

    @ParameterizedTest
    @FieldSource("MODELS")
    void theFirstPatchIsExactAndLaterOnesAreWithinSamplingError(String model) throws IOException {
        Network network = Fixtures.network(model);
        DoubleSummaryStatistics errors = new DoubleSummaryStatistics();
        for (OfficialCase expected : OfficialCase.of(model)) {
            double[][][] actual = Fixtures.fromScratch(network, expected.request());

            Fixtures.assertSameForecast(steps(actual, 0, 8), steps(expected.quantiles(), 0, 8), expected.name());
            for (int row = 0; row < actual.length; row++) {
                double[][] official = expected.quantiles()[row];
                for (int step = 8; step < expected.horizon(); step++) {
                    for (int level = 0; level < 9; level++) {
                        errors.accept(Math.abs(actual[row][level][step] - official[level][step])
                                / (official[8][step] - official[0][step]));
                    }
                }
            }
        }
        // From 256 paths, a decile of a Student-t with three degrees of freedom is off by 0.032 of the spread on
        // average.
        assertThat(errors.getCount()).isGreaterThan(1000);
        assertThat(errors.getAverage()).isLessThan(0.04);
    }

    /** Statistics could hide a path that sees another's tokens, so each path is also drawn alone and from scratch. */
    @Test
    void pathsThatShareACacheEqualPathsDrawnOneByOne() throws IOException {
        Network network = Fixtures.network("toto1/patch-scaler");
        OfficialCase given = OfficialCase.of("toto1/patch-scaler").get(2);
        ForecastRequest whole = given.request();
        int origin = (int) whole.origin();
        int rows = whole.series().size();
        ForecastRequest request = new ForecastRequest(
                "g", 0, origin, 32, whole.series(), whole.histories(), List.of(), Bounds.NATURAL, Interval.ofMillis(1));
        double[][][] paths = new double[PathSampler.PATHS][rows][];
        for (int path = 0; path < paths.length; path++) {
            SplittableRandom[] random = new SplittableRandom[rows];
            for (int row = 0; row < rows; row++) {
                random[row] = PathSampler.seeded(request, row, path);
                paths[path][row] = Arrays.copyOf(whole.histories().get(row).read(0, origin), origin + 32);
            }
            for (int end = origin; end < origin + 32; end += 8) {
                ForecastRequest longer = ForecastRequest.of("g", 0, end, 8, Fixtures.members(paths[path]));
                for (int row = 0; row < rows; row++) {
                    firstPatch(network, longer, row).draw(random[row], paths[path][row], end);
                }
            }
        }

        double[][][] shared = Fixtures.fromScratch(network, request);

        for (int step = 8; step < 32; step++) {
            int at = origin + step;
            double[] sorted = Arrays.stream(paths)
                    .mapToDouble(path -> path[rows - 1][at])
                    .sorted()
                    .toArray();
            assertThat(shared[rows - 1][4][step])
                    .isCloseTo((sorted[127] + sorted[128]) / 2, within(1e-3 * (sorted[230] - sorted[25])));
        }
    }

    private static NextPatch firstPatch(Network network, ForecastRequest request, int row) {
        CachingEngine engine = new CachingEngine(network, 0);
        Toto1Codec codec = new Toto1Codec(((Toto1Model) network.model()).config(), engine);
        CovariatePlan steering = new CovariatePlan(request, network.dimensions(), true);
        Lane lane = steering.borrow(engine.cache(), new Lane.Key("test", "g", 0));
        TokenInput feed = codec.encode(steering.variates(engine.cache(), lane), lane);
        Batch batch = Batch.pack(List.of(feed), network).get(0);
        Network.Output output = network.run(batch.input(network, codec, engine.scratch()), false);
        return codec.firstPatch(new Codec.Answer(feed, output.predictions(), output.present(), 0, 0), row);
    }

    private static double[][][] steps(double[][][] quantiles, int from, int to) {
        return Arrays.stream(quantiles)
                .map(series -> Arrays.stream(series)
                        .map(level -> Arrays.copyOfRange(level, from, Math.min(to, level.length)))
                        .toArray(double[][]::new))
                .toArray(double[][][]::new);
    }
}
