package io.totostreams.pipeline.internal.rules;

import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * When a job alerts. {@code docs/alerts.md} explains each part.
 *
 * @param anomaly null turns anomaly alerts off
 * @param muteDuring the names of calendar events
 */
public record AlertRules(
        @Nullable Anomaly anomaly, Breach breach, @Nullable Duration noData, List<String> muteDuring) {
    public static final AlertRules NONE = new AlertRules(null, new Breach(null, null, 0.5, null), null, List.of());

    /** How far an error must stand out: in typical errors, and beyond the series' own past peaks. */
    public enum Sensitivity {
        LOW(7, 1.5),
        MEDIUM(5, 1.2),
        HIGH(4, 1.05);

        final double typicalErrors;
        final double pastPeaks;

        Sensitivity(double typicalErrors, double pastPeaks) {
            this.typicalErrors = typicalErrors;
            this.pastPeaks = pastPeaks;
        }
    }

    /** The side of the forecast on which a value may alert. */
    public enum Direction {
        BOTH,
        ABOVE,
        BELOW;

        boolean allows(int side) {
            return this == BOTH || side == (this == ABOVE ? 1 : -1);
        }
    }

    /** A value that is far from its forecast. */
    public record Anomaly(
            Sensitivity sensitivity,
            Direction direction,
            double minDeviation,
            double minRelativeDeviation,
            Duration lasting) {
        boolean matters(int side, double value, Band expected) {
            double deviation = side * (value - expected.median());
            return direction.allows(side)
                    && deviation >= minDeviation
                    && deviation >= minRelativeDeviation * Math.abs(expected.median());
        }
    }

    /**
     * A forecast that passes a threshold.
     *
     * @param within how far ahead to look; null for the whole horizon
     */
    public record Breach(
            @Nullable Double above,
            @Nullable Double below,
            double probability,
            @Nullable Duration within) {}
}
