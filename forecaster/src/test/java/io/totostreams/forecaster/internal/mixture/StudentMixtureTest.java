package io.totostreams.forecaster.internal.mixture;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.TDistribution;
import org.junit.jupiter.api.Test;

class StudentMixtureTest {
    private final Random random = new Random(9);

    @Test
    void decilesInvertALibrarysCdfForTameAndWildMixtures() {
        for (int i = 0; i < 300; i++) {
            StudentMixture mixture = mixture(1 + random.nextInt(24), i % 3 == 0 ? 0.5 : i % 3 == 1 ? 3 : 40);

            double[] deciles = mixture.deciles();

            assertThat(deciles).isSorted();
            for (int level = 0; level < 9; level++) {
                assertThat(cumulative(mixture, deciles[level])).isCloseTo((level + 1) / 10.0, within(1e-6));
            }
        }
    }

    @Test
    void drawsFallBelowEachDecileInTheRightShare() {
        StudentMixture mixture = mixture(5, 1);
        SplittableRandom source = new SplittableRandom(1);
        double[] draws = DoubleStream.generate(() -> mixture.draw(source))
                .limit(100_000)
                .sorted()
                .toArray();

        for (int rank = 1000; rank < draws.length; rank += 7000) {
            assertThat(cumulative(mixture, draws[rank])).isCloseTo(rank / 1e5, within(0.005));
        }
    }

    private StudentMixture mixture(int components, double wildness) {
        float[] outputs = new float[4 * components];
        IntStream.range(0, outputs.length).forEach(i -> outputs[i] = (float) (wildness * random.nextGaussian()));
        return StudentMixture.of(outputs, 0, components);
    }

    private static double cumulative(StudentMixture mixture, double x) {
        return IntStream.range(0, mixture.weight().length)
                .mapToDouble(k -> mixture.weight()[k]
                        * new TDistribution(mixture.freedom()[k])
                                .cumulativeProbability((x - mixture.location()[k]) / mixture.scale()[k]))
                .sum();
    }
}
