package io.totostreams.trainer.internal.data;

import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.chronos.ChronosRow;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.model.internal.chronos.ChronosConfig;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Batches for Chronos-2, which learns from one origin of each window. A batch has targets for the tokens of the horizon
 * only.
 */
public record ChronosWindows(List<Split> splits, ChronosConfig model, Cadence cadence) implements BatchSource {
    /** A shorter context than it serves with gives more origins for the same work. */
    private static final int MOST_CONTEXT_PATCHES = 48;

    private static final int TOKENS_PER_BATCH = 150;
    private static final int MAX_TARGETS = 4;

    /** The model must also serve groups whose covariates are missing. */
    private static final double WITHOUT_COVARIATES = 0.15;

    /** {@code actuals} are the values of the horizon, and none for a covariate. */
    private record Row(int group, ChronosRow input, double[] actuals) {}

    @Override
    public Batch training(long seed) {
        Dice dice = new Dice(seed);
        List<Row> rows = new ArrayList<>();
        while (rows.size() * tokens() < TOKENS_PER_BATCH) {
            Split split = Split.pick(splits, dice);
            long origin = split.steps()[dice.between(model.patchSize(), split.trainingCount() - 1)];
            addRows(rows, split, origin, split.validationStart(), dice, !dice.chance(WITHOUT_COVARIATES));
        }
        return batch(rows);
    }

    @Override
    public Batch validation(long seed) {
        Dice dice = new Dice(seed);
        List<Row> rows = new ArrayList<>();
        while (rows.size() * tokens() < TOKENS_PER_BATCH) {
            Split split = Split.pick(splits, dice);
            long origin = split.steps()[split.trainingCount() + dice.between(0, split.reserved() - 1)];
            addRows(rows, split, origin, split.heldBackStart(), dice, true);
        }
        return batch(rows);
    }

    /** No actual value from {@code end} on is taught. */
    private void addRows(List<Row> rows, Split split, long origin, long end, Dice dice, boolean withCovariates) {
        int id = rows.size();
        int context = contextPatches() * model.patchSize();
        int length = context + readout() * model.patchSize();
        long start = origin - context;
        for (SteppedSeries target : split.drawSeries(MAX_TARGETS, dice)) {
            double[] actuals = target.read(origin, Math.min(end, origin + cadence.horizon()));
            rows.add(new Row(id, ChronosRow.of(target.read(start, origin), context, length), actuals));
        }
        if (withCovariates) {
            split.readCovariates(start, origin + cadence.horizon()).stream()
                    .filter(covariate -> covariate.spans(context))
                    .forEach(covariate ->
                            rows.add(new Row(id, ChronosRow.of(covariate.values(), context, length), new double[0])));
        }
    }

    private Batch batch(List<Row> rows) {
        int tokens = tokens();
        int slots = rows.size() * tokens;
        int steps = readout() * model.patchSize();
        Batch batch = new Batch(
                rows.size(),
                tokens,
                new float[slots * model.inputsPerToken()],
                new float[slots],
                new float[rows.size() * steps],
                new float[rows.size() * steps],
                new boolean[slots]);
        for (int index = 0; index < rows.size(); index++) {
            Row row = rows.get(index);
            for (int slot = index * tokens; slot < (index + 1) * tokens; slot++) {
                boolean seen =
                        row.input().writeToken(slot % tokens, model, batch.features(), slot * model.inputsPerToken());
                batch.groups()[slot] = seen ? row.group() : -1;
            }
            int[] taught = IntStream.range(0, row.input().isFlat() ? 0 : row.actuals().length)
                    .filter(step -> !Double.isNaN(row.actuals()[step]))
                    .toArray();
            for (int step : taught) {
                batch.targets()[index * steps + step] = row.input().scaled(row.actuals()[step]);
                batch.weights()[index * steps + step] = 1f / taught.length;
            }
        }
        return batch;
    }

    private int contextPatches() {
        return Math.min(MOST_CONTEXT_PATCHES, cadence.maxPatches());
    }

    private int readout() {
        return (cadence.horizon() - 1) / model.patchSize() + 1;
    }

    /** With the separator. */
    private int tokens() {
        return contextPatches() + 1 + readout();
    }
}
