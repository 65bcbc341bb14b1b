package io.totostreams.schemas.internal.records;

import java.time.Instant;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A record of the forecasts topic; {@code Forecast.avsc} describes its fields.
 *
 * @param weights of an ensemble's members
 * @param quantiles [the nine deciles, the steps of the horizon]
 * @param outlook a copy of the outlook that was made with it, if a breach needs that
 * @param follows the start of its series' last step that closed before it was made
 * @param total that of the current period, if one was made with it
 * @param cycle the series' own, if it was forecast by one
 */
public record Forecast(
        Subject subject,
        Instant origin,
        long intervalMs,
        Instant contextStart,
        int revision,
        String model,
        Map<String, String> covariates,
        Map<String, Double> weights,
        double[][] quantiles,
        @Nullable Instant seasonalHistoryStart,
        @Nullable Outlook outlook,
        @Nullable Instant follows,
        @Nullable Total total,
        @Nullable String cycle) {
    /** The deciles of an outlook, placed in time. */
    public record Outlook(Instant origin, long intervalMs, double[][] quantiles) {}
}
