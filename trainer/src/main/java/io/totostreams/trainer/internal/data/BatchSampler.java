package io.totostreams.trainer.internal.data;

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
                addGaps(dice, values);
                rows.add(new Batch.Row(id, Labels.TARGET, values, hidden, 0));
            }
        }
        return Batch.of(rows, model, new Toto2Encoder(patchSize), BatchSampler::emphasis);
    }

    /**
     * Most forecasts are made with a long context, so the first tokens of a window count less. The first steps of a
     * forecast count more: their errors are the smallest, so they need the most precision.
     */
    private static double emphasis(int patch, int lead) {
        return Math.min(1, 0.25 + patch / 20.0) * (1 + 2.0 / (1 + lead));
    }

    private static void addGaps(Dice dice, double[] values) {
        if (dice.chance(0.08)) {
            double lost = dice.logUniform(0.01, 0.8);
            Arrays.setAll(values, t -> dice.chance(lost) ? Double.NaN : values[t]);
        }
        for (int outage = dice.chance(0.1) ? dice.between(1, 8) : 0; outage > 0; outage--) {
            int start = dice.between(0, values.length - 1);
            Arrays.fill(values, start, Math.min(values.length, start + (int) dice.logUniform(3, 300)), Double.NaN);
        }
        if (dice.chance(0.03)) {
            Arrays.fill(values, 0, dice.between(1, values.length / 2), Double.NaN);
        }
    }
}
