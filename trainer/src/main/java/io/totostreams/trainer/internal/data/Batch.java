package io.totostreams.trainer.internal.data;

import io.totostreams.forecaster.internal.scaling.CausalScaler;
import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.forecaster.internal.scaling.Scaled;
import java.util.Arrays;
import java.util.List;

/**
 * Training input, in which every token predicts the patch after it.
 *
 * @param features [rows, tokens, 2 · patch size]
 * @param groups [rows, tokens], with -1 for an empty patch
 * @param targets [rows, tokens, patch size], each on the scale of the token that predicts it
 * @param weights like {@code targets}; a row's sum to 1, or to 0 where it has nothing to learn from
 */
public record Batch(int rows, int tokens, float[] features, float[] groups, float[] targets, float[] weights) {
    /** After a flat stretch any change is thousands of deviations; the direction is all there is to learn. */
    private static final double MAX_TARGET = 6;

    /**
     * One series of a group.
     *
     * @param values one patch more than there are tokens, NaN where missing
     * @param hidden the tokens to show as placeholders, which is how horizons beyond one patch are learned
     */
    public record Row(int group, double[] values, boolean[] hidden) {}

    public static Batch of(List<Row> rows, int tokens, int patchSize) {
        int steps = rows.size() * tokens * patchSize;
        Batch batch = new Batch(
                rows.size(),
                tokens,
                new float[2 * steps],
                new float[rows.size() * tokens],
                new float[steps],
                new float[steps]);
        for (int row = 0; row < rows.size(); row++) {
            batch.fill(row, rows.get(row), patchSize);
        }
        return batch;
    }

    private void fill(int index, Row row, int patchSize) {
        double[] shown = Arrays.copyOf(row.values(), tokens * patchSize);
        for (int token = 0; token < tokens; token++) {
            if (row.hidden()[token]) {
                Arrays.fill(shown, token * patchSize, (token + 1) * patchSize, Double.NaN);
            }
        }
        Scaled scaled = CausalScaler.scale(shown, patchSize, Moments.NONE);
        int start = index * shown.length;
        System.arraycopy(scaled.features(), 0, features, 2 * start, 2 * shown.length);

        long observed = 0;
        int taught = 0;
        for (int token = 0; token < tokens; token++) {
            Moments moments = scaled.moments()[token];
            boolean empty = moments.count() == observed && !row.hidden()[token];
            observed = moments.count();
            groups[index * tokens + token] = empty ? -1 : row.group();
            if (!empty && observed >= CausalScaler.MIN_OBSERVATIONS && moments.scale() > 0) {
                taught += teach(start + token * patchSize, row.values(), (token + 1) * patchSize, patchSize, moments);
            }
        }
        for (int i = start; i < start + shown.length; i++) {
            weights[i] /= Math.max(1, taught);
        }
    }

    private int teach(int offset, double[] values, int from, int patchSize, Moments moments) {
        double scale = moments.scale();
        int taught = 0;
        for (int step = 0; step < patchSize; step++) {
            if (!Double.isNaN(values[from + step])) {
                double target = CausalScaler.asinh((values[from + step] - moments.mean()) / scale);
                targets[offset + step] = (float) Math.max(-MAX_TARGET, Math.min(MAX_TARGET, target));
                weights[offset + step] = 1;
                taught++;
            }
        }
        return taught;
    }
}
