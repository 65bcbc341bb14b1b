package io.totostreams.forecaster.internal.covariates;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * An event over a span, or a sample at one time.
 *
 * @param tags it reaches the groups whose series all have these
 * @param endMillis exclusive, and null for a sample
 * @param effect the share by which its sender expects a series to change during it, such as 0.3
 */
public record CalendarEntry(
        String name,
        Map<String, String> tags,
        long startMillis,
        @Nullable Long endMillis,
        double value,
        @Nullable Double effect) {

    public long lastMillis() {
        return endMillis == null ? startMillis : endMillis;
    }
}
