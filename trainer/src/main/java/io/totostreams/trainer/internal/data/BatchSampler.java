package io.totostreams.trainer.internal.data;

import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.Labels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Draws pretraining batches: real and synthetic series, alone and in groups, with gaps and hidden spans. */
public final class BatchSampler {
    private static final int TOKENS_PER_BATCH = 816;
    private static final int MAX_GROUP = 6;

    /** Positions past the context, where the placeholders of a horizon sit. */
    private static final int HORIZON_TOKENS = 4;

    private final RealSeries real;
    private final double realShare;
    private final Dimensions model;
    private final int patchSize;
    private final int contextPatches;

    public BatchSampler(List<Recording> recordings, double realShare, Dimensions model) {
        this.model = model;
        this.real = new RealSeries(recordings);
        this.realShare = real.isEmpty() ? 0 : realShare;
        this.patchSize = model.patchSize();
        this.contextPatches = model.contextLength() / patchSize;
    }

    /** The same seed gives the same batch. Safe to call from several threads. */
    public Batch sample(long seed) {
        Dice dice = new Dice(seed);
        // Half-length windows let short recordings, and long ones at coarse intervals, take part.
        int tokens = dice.chance(0.75) ? contextPatches + HORIZON_TOKENS : Math.max(2, contextPatches / 2);
        int wanted = Math.max(1, TOKENS_PER_BATCH / tokens);
        int length = (tokens + 1) * patchSize;
        List<Batch.Row> rows = new ArrayList<>();
        while (rows.size() < wanted) {
            int size = Math.min(wanted - rows.size(), dice.chance(0.87) ? 1 : dice.between(2, MAX_GROUP));
            List<double[]> group = dice.chance(realShare)
                    ? real.group(dice, size, length)
                    : SyntheticSeries.group(dice, size, length, patchSize);
            int id = rows.size();
            boolean[] hidden = HiddenSpans.draw(dice, tokens, dice.uniform(0.02, 0.16), 1);
            if (dice.chance(0.5)) {
                HiddenSpans.hideEnd(dice, hidden);
            }
            for (double[] values : group) {
                if (dice.chance(0.12)) {
                    addIncidents(dice, values);
                }
                addGaps(dice, values);
                rows.add(new Batch.Row(id, Labels.TARGET, values, hidden, 0));
            }
        }
        return Batch.of(rows, model, new FilledGaps(new Toto2Encoder(patchSize)), BatchSampler::emphasis);
    }

    /**
     * Most forecasts are made with a long context, so the first tokens of a window count less. The first steps of a
     * forecast count more: their errors are the smallest, so they need the most precision.
     */
    private static double emphasis(int patch, int lead) {
        return Math.min(1, 0.25 + patch / 20.0) * (1 + 2.0 / (1 + lead));
    }

    /** Far from the usual level, rough while they last, and then over. They teach that the extreme seldom stays. */
    private static void addIncidents(Dice dice, double[] values) {
        double size = dice.logUniform(2, 25)
                * Moments.NONE.plus(values, 0, values.length).scale();
        double direction = dice.chance(0.8) ? 1 : -1;
        double usualLength = dice.logUniform(2, 40);
        for (int left = (int) dice.logUniform(1, 14); left > 0 && size > 0; left--) {
            int start = dice.between(0, values.length - 1);
            int length = (int) Math.min(values.length - start, 1 + usualLength * Math.exp(0.7 * dice.normal()));
            double[] roughness = Signals.wander(dice, length, dice.logUniform(1, 12), false);
            double height = direction * size * Math.exp(0.6 * dice.normal());
            for (int t = 0; t < length; t++) {
                values[start + t] += height * Math.exp(0.4 * roughness[t]);
            }
        }
    }

    private static void addGaps(Dice dice, double[] values) {
        if (dice.chance(0.1)) {
            double lost = dice.logUniform(0.01, 0.8);
            Arrays.setAll(values, t -> dice.chance(lost) ? Double.NaN : values[t]);
        }
        int outages = dice.chance(0.18) ? (int) dice.logUniform(1, 80) : 0;
        for (int outage = 0; outage < outages; outage++) {
            int start = dice.between(0, values.length - 1);
            int length = (int) dice.logUniform(2, Math.min(300, 1500.0 / outages));
            Arrays.fill(values, start, Math.min(values.length, start + length), Double.NaN);
        }
        if (dice.chance(0.03)) {
            Arrays.fill(values, 0, dice.between(1, values.length / 2), Double.NaN);
        }
    }
}
