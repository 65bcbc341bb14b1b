package io.totostreams.schemas.internal.records;

import java.time.Instant;

/**
 * A record of the forecasts topic; {@code Forecast.avsc} describes its fields.
 *
 * @param quantiles [the nine deciles, the steps of the horizon]
 */
public record Forecast(
        Subject subject,
        Instant origin,
        long intervalMs,
        Instant contextStart,
        int revision,
        String model,
        double[][] quantiles) {}
