package io.totostreams.trainer.internal.gate;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.ensembles.internal.gate.Layout;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class GateTrainerTest {
    @Test
    void learnsWhoIsRightWhereAndThatTwoWhoErrOppositeWaysShouldShare() {
        Layout layout = Layout.of(List.of("H"), List.of(), List.of("high", "low", "other"));
        Random random = new Random(2);
        List<Example> examples = IntStream.range(0, 1000)
                .mapToObj(i -> {
                    boolean smooth = i % 2 == 0;
                    float[] row = layout.row(
                            Map.of("entropy", (smooth ? 0 : 0.5) + random.nextDouble(0.5)),
                            new Layout.Scalars("H", null, 24, 1, 1));
                    float[][] forecasts = smooth
                            ? new float[][] {deciles(2), deciles(-2), deciles(5)}
                            : new float[][] {deciles(4), deciles(3), deciles(0)};
                    return new Example(
                            "H|short",
                            i / 10,
                            row,
                            new float[3],
                            forecasts,
                            new double[] {0.3 * random.nextGaussian()},
                            i % 10 >= 8);
                })
                .toList();

        Map<Example, double[]> weights =
                new GateTrainer(layout, examples, 0, 1).train("H|short").heldBack();

        assertThat(weights.get(examples.get(9))[2]).isGreaterThan(0.9);
        assertThat(GateTrainer.relativeLoss(weights.keySet(), weights::get)).isLessThan(0.2);
    }

    @Test
    void trustsATrackRecordOnlyIfItForetellsWhoWillBeRight() {
        assertThat(GateTrainer.chooseTrust(whereOneIsRight(1))).isGreaterThan(4);
        assertThat(GateTrainer.chooseTrust(whereOneIsRight(-1))).isZero();
    }

    private static List<Example> whereOneIsRight(float foretold) {
        return IntStream.range(0, 100)
                .mapToObj(i -> {
                    int second = i % 2;
                    return new Example(
                            "H|short",
                            i / 10,
                            new float[0],
                            new float[] {foretold * second, foretold * (1 - second)},
                            new float[][] {deciles(3 * second), deciles(3 - 3 * second)},
                            new double[] {0},
                            false);
                })
                .toList();
    }

    private static float[] deciles(float centre) {
        float[] deciles = new float[9];
        IntStream.range(0, 9).forEach(level -> deciles[level] = centre + (level - 4) * 0.1f);
        return deciles;
    }
}
