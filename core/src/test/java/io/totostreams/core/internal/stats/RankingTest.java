package io.totostreams.core.internal.stats;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;

class RankingTest {
    private static final double[] ODD = {
        0,
        -0.0,
        Double.NaN,
        Double.MAX_VALUE,
        -Double.MAX_VALUE,
        Double.POSITIVE_INFINITY,
        Double.NEGATIVE_INFINITY,
        Double.MIN_VALUE
    };

    @Test
    void itAgreesWithSortingOnNoiseOnRepeatsAndOnExtremes() {
        Random random = new Random(1);
        List<IntToDoubleFunction> shapes = List.of(
                i -> random.nextGaussian(),
                i -> random.nextInt(3),
                i -> -i,
                i -> 7,
                i -> ODD[random.nextInt(ODD.length)]);
        for (int trial = 0; trial < 2000; trial++) {
            double[] values =
                    Stats.map(1 + random.nextInt(trial % 2 == 0 ? 16 : 300), shapes.get(trial % shapes.size()));
            double[] sorted = Arrays.stream(values)
                    .filter(value -> !Double.isNaN(value))
                    .sorted()
                    .toArray();
            Ranking ranking = new Ranking(values);
            for (double level : sorted.length == 0 ? new double[0] : new double[] {0.5, random.nextDouble(), 0, 1}) {
                assertThat(Double.valueOf(ranking.quantile(level)))
                        .isEqualTo(Double.valueOf(Stats.quantile(sorted, level)));
            }
            assertThat(ranking.sorted()).isEqualTo(sorted);
        }
    }
}
