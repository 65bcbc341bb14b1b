package io.totostreams.trainer.internal.data;

import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Batches for Toto, which learns from every patch of a window. */
public record Windows(List<Split> splits, Dimensions model, Encoder encoder, Cadence cadence) implements BatchSource {
    private static final int TOKENS_PER_BATCH = 400;
    /** A history is soon learnt by heart. Blends of two stretches, whole cycles apart, are new and yet alike. */
    private static final double BLENDED = 0.5;

    private static final int MAX_TARGETS = 12;
    private static final double HIDDEN_RATE = 0.2;

    /** The model must also serve groups whose covariates are missing, all or some. */
    private static final double WITHOUT_COVARIATES = 0.15;

    private static final double WITHOUT_ONE = 0.03;

    /** A stretch of one group: {@code patches} to read, and one more to predict. It may be blended with another. */
    private record Window(Split split, long start, long otherStart, double share, int patches, long taughtFrom) {}

    @Override
    public Batch training(long seed) {
        Dice dice = new Dice(seed);
        Split first = Split.pick(splits, dice);
        int most = patchesBefore(first, first.validationStart());
        int patches = dice.between(Math.max(1, most / 2), most);
        int length = (patches + 1) * model.patchSize();
        List<Batch.Row> rows = new ArrayList<>();
        for (Split split = first; rows.size() * patches < TOKENS_PER_BATCH; split = Split.pick(splits, dice)) {
            long start = draw(split, length, dice);
            long cycle = split.cycle();
            long other = start + (draw(split, length, dice) - start) / cycle * cycle;
            boolean blended = dice.chance(BLENDED);
            Window window = new Window(split, start, blended ? other : start, dice.uniform(0, 0.5), patches, start);
            boolean bare = dice.chance(WITHOUT_COVARIATES);
            addRows(rows, window, dice, () -> !bare && !dice.chance(WITHOUT_ONE));
        }
        return Batch.of(rows, model, encoder);
    }

    /** Windows that end at the held-back steps, and are judged on the validation steps alone. */
    @Override
    public Batch validation(long seed) {
        Dice dice = new Dice(seed);
        Split first = Split.pick(splits, dice);
        int patches = patchesBefore(first, first.heldBackStart());
        int length = (patches + 1) * model.patchSize();
        List<Batch.Row> rows = new ArrayList<>();
        for (Split split = first; rows.size() * patches < TOKENS_PER_BATCH; split = Split.pick(splits, dice)) {
            int slack = Math.max(model.patchSize(), split.reserved() - length / 2);
            long end = split.steps()[split.steps().length - split.reserved() - dice.between(1, slack)] + 1;
            long taughtFrom = Math.max(split.validationStart(), end - length / 2);
            addRows(rows, new Window(split, end - length, end - length, 0, patches, taughtFrom), dice, () -> true);
        }
        return Batch.of(rows, model, encoder);
    }

    /** Centring on a step, then moving inside the ends, gives the newest steps their share of windows. */
    private long draw(Split split, int length, Dice dice) {
        int index = dice.between(0, split.trainingCount() - 1);

        long centred = split.steps()[index] - length / 2;
        int phase = dice.between(0, model.patchSize() - 1);
        return Math.min(Math.max(centred, split.steps()[0] + phase), split.validationStart() - length - phase);
    }

    private int patchesBefore(Split split, long step) {
        long available = (step - split.steps()[0]) / model.patchSize() - 1;
        return (int) Math.min(available, cadence.maxPatches() + placeholders());
    }

    private int placeholders() {
        return encoder.hasPlaceholders() ? Math.max(1, (cadence.horizon() - 1) / model.patchSize()) : 0;
    }

    private void addRows(List<Batch.Row> rows, Window window, Dice dice, BooleanSupplier showCovariate) {
        int patchSize = model.patchSize();
        int id = rows.size();
        int length = (window.patches() + 1) * patchSize;
        long start = window.start();
        Split split = window.split();
        boolean[] none = new boolean[window.patches()];
        boolean[] hidden =
                encoder.hasPlaceholders() ? HiddenSpans.draw(dice, none.length, HIDDEN_RATE, placeholders()) : none;
        List<SteppedSeries> targets = split.drawSeries(MAX_TARGETS, dice);
        long other = window.otherStart();
        for (SteppedSeries target : targets) {
            double[] values =
                    blend(target.read(start, start + length), target.read(other, other + length), window.share());
            rows.add(new Batch.Row(id, Labels.TARGET, values, hidden, (int) (window.taughtFrom() - start)));
        }

        List<Covariate> others = split.readCovariates(other, other + length);
        List<Covariate> own = split.readCovariates(start, start + length);
        for (int i = 0; i < own.size(); i++) {
            String name = own.get(i).name();
            double[] values = blend(
                    own.get(i).carriedForward(length + patchSize),
                    others.get(i).carriedForward(length + patchSize),
                    window.share());
            if (model.labels().covariates().contains(name)
                    && !Double.isNaN(values[length])
                    && showCovariate.getAsBoolean()) {
                rows.add(new Batch.Row(
                        id,
                        model.labels().of(name),
                        Arrays.copyOfRange(values, patchSize, length + patchSize),
                        none,
                        length));
            }
        }
    }

    /** A step that either lacks is missing. Where the two agree the result is exact, so that a flag stays flat. */
    private static double[] blend(double[] own, double[] other, double share) {
        Arrays.setAll(own, step -> own[step] + share * (other[step] - own[step]));
        return own;
    }
}
