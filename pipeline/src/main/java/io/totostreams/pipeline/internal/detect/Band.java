package io.totostreams.pipeline.internal.detect;

import io.totostreams.schemas.internal.records.AlertRecord;

/** What was expected of one step: q0.1, q0.5 and q0.9. */
public record Band(double low, double median, double high) {
    /** From [the nine deciles, the steps of the horizon]. */
    public static Band of(double[][] quantiles, int ahead) {
        return new Band(
                quantiles[0][ahead], quantiles[quantiles.length / 2][ahead], quantiles[quantiles.length - 1][ahead]);
    }

    public boolean contains(double value) {
        return low <= value && value <= high;
    }

    public AlertRecord.Range toRange() {
        return new AlertRecord.Range(low, median, high);
    }
}
