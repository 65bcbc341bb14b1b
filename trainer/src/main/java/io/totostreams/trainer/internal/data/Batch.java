package io.totostreams.trainer.internal.data;

import io.totostreams.model.internal.network.Dimensions;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/**
 * Training input, in which every token predicts the patch after it.
 *
 * @param features [rows, tokens, the inputs of a token]
 * @param groups [rows, tokens], with -1 for an empty patch
 * @param targets [rows, tokens, patch size], each on the scale of the token that predicts it
 * @param weights like {@code targets}; a row's sum to 1, or to 0 where it has nothing to learn from
 * @param placeholders [rows, tokens], true where the patch is hidden
 */
public record Batch(
        int rows,
        int tokens,
        float[] features,
        float[] groups,
        float[] targets,
        float[] weights,
        boolean[] placeholders) {
    /** How much a step counts in its row's loss, against the others. */
    public interface Emphasis {
        Emphasis EVEN = (patch, lead) -> 1;

        /** {@code patch} is the predicting token's place in its window, and {@code lead} counts from 0. */
        double of(int patch, int lead);
    }

    /**
     * One variate of a group.
     *
     * @param values one patch more than {@code hidden} has entries, NaN where missing
     * @param hidden the patches to show as placeholders, which is how horizons beyond one patch are learned
     * @param taughtFrom the loss ignores the values before this index, which for a covariate is all of them
     */
    public record Row(int group, int label, double[] values, boolean[] hidden, int taughtFrom) {}

    /** The rows must be equally long. */
    public static Batch of(List<Row> rows, Dimensions model, Encoder encoder) {
        return of(rows, model, encoder, Emphasis.EVEN);
    }

    static Batch of(List<Row> rows, Dimensions model, Encoder encoder, Emphasis emphasis) {
        int tokens = model.labels().leadingTokens() + rows.get(0).hidden().length;
        int slots = rows.size() * tokens;
        Batch batch = new Batch(
                rows.size(),
                tokens,
                new float[slots * model.features()],
                new float[slots],
                new float[slots * model.patchSize()],
                new float[slots * model.patchSize()],
                new boolean[slots]);
        for (int row = 0; row < rows.size(); row++) {
            batch.fill(row, rows.get(row), model, encoder);
            batch.weigh(row, model, emphasis);
        }
        return batch;
    }

    /** One training step's batches. They follow from the seed and the step alone, so a run can go on from any step. */
    public static List<Supplier<Batch>> ofStep(long seed, int step, int count, LongFunction<Batch> draw) {
        return new SplittableRandom(new SplittableRandom(seed).nextLong() + step)
                .longs(count)
                .<Supplier<Batch>>mapToObj(batchSeed -> () -> draw.apply(batchSeed))
                .toList();
    }

    /**
     * [rows, tokens - 1]: the weight of the step from the end of each token's prediction to the start of the next
     * token's. It is 0 unless that next token is a placeholder, which is when one forecast holds both.
     */
    public float[] seamWeights() {
        int patchSize = weights.length / (rows * tokens);
        float[] seams = new float[rows * (tokens - 1)];
        for (int seam = 0; seam < seams.length; seam++) {
            int next = seam + seam / (tokens - 1) + 1;
            seams[seam] = placeholders[next] ? Math.min(weights[next * patchSize - 1], weights[next * patchSize]) : 0;
        }
        return seams;
    }

    /** For each row, its share of the loss: equal for those that teach anything. */
    public float[] rowShares() {
        int length = weights.length / rows;
        int[] taught = IntStream.range(0, rows)
                .filter(row -> IntStream.range(row * length, (row + 1) * length).anyMatch(i -> weights[i] > 0))
                .toArray();
        float[] shares = new float[rows];
        Arrays.stream(taught).forEach(row -> shares[row] = 1f / taught.length);
        return shares;
    }

    private void fill(int index, Row row, Dimensions model, Encoder encoder) {
        int patchSize = model.patchSize();
        int patches = row.hidden().length;
        double[] shown = new double[patches * patchSize];
        Arrays.setAll(shown, step -> row.hidden()[step / patchSize] ? Double.NaN : row.values()[step]);
        List<Encoder.Token> encoded = encoder.encode(shown, row.values());
        for (int position = 0; position < tokens; position++) {
            int slot = index * tokens + position;
            int patch = position - model.labels().leadingTokens();
            boolean empty = patch >= 0 && encoded.get(patch).empty() && !row.hidden()[patch];
            groups[slot] = empty ? -1 : row.group();
            model.labels().mark(features, (slot + 1) * model.features(), row.label(), position);
            if (patch >= 0) {
                Encoder.Token token = encoded.get(patch);
                System.arraycopy(token.features(), 0, features, slot * model.features(), model.patchFeatures());
                placeholders[slot] = row.hidden()[patch];
                if (!empty) {
                    teach(slot, token.targets(), row.taughtFrom() - (patch + 1) * patchSize);
                }
            }
        }
    }

    private void teach(int slot, double[] patch, int fromStep) {
        for (int step = Math.max(0, fromStep); step < patch.length; step++) {
            if (!Double.isNaN(patch[step])) {
                targets[slot * patch.length + step] = (float) patch[step];
                weights[slot * patch.length + step] = 1;
            }
        }
    }

    private void weigh(int row, Dimensions model, Emphasis emphasis) {
        int patchSize = model.patchSize();
        int first = row * tokens * patchSize;
        double sum = 0;
        int lead = 0;
        for (int i = 0; i < tokens * patchSize; i++) {
            int position = i / patchSize;
            lead = i % patchSize == 0 && !placeholders[row * tokens + position] ? 0 : lead + 1;
            weights[first + i] *= (float) emphasis.of(position - model.labels().leadingTokens(), lead);
            sum += weights[first + i];
        }
        for (int i = first; sum > 0 && i < first + tokens * patchSize; i++) {
            weights[i] /= (float) sum;
        }
    }
}
