package io.totostreams.trainer.internal.gate;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.gate.Loss;
import io.totostreams.ensembles.internal.gate.Weights;
import io.totostreams.ensembles.internal.mixing.TrackRecord;

/**
 * One window of one series. Values are shifted and scaled, so that the series' best member has a mean loss of 1.
 *
 * @param record the members' {@link TrackRecord}
 * @param forecasts for each member, its deciles one after another
 * @param heldBack whether it is among its series' latest
 */
public record Example(
        String bucket,
        int series,
        float[] row,
        float[] record,
        float[][] forecasts,
        double[] actuals,
        boolean heldBack) {
    double[] weights(float[] margins, double trust) {
        return Weights.softmax(TrackRecord.adjust(margins, record, trust), member -> true);
    }

    double[] mix(double[] weights) {
        return Weights.mix(
                weights, member -> Stats.map(forecasts[member].length, i -> forecasts[member][i]), forecasts[0].length);
    }

    double loss(double[] weights) {
        return new Loss().add(mix(weights), actuals).total();
    }

    /** Of the mixed forecast's loss, by each margin. */
    double[] gradient(double[] weights) {
        double[] mixed = mix(weights);
        double[] byWeight = new double[weights.length];
        for (int i = 0; i < mixed.length; i++) {
            double over = mixed[i] - actuals[i % actuals.length];
            double slope = Double.isNaN(over) ? 0 : Loss.slope(i / actuals.length, over);
            for (int member = 0; member < weights.length; member++) {
                byWeight[member] += slope * (forecasts[member][i] - mixed[i]);
            }
        }
        return Stats.map(weights.length, member -> weights[member] * byWeight[member]);
    }
}
