package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Bounds;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * When a job alerts. {@code docs/alerts.md} explains each part.
 *
 * @param anomaly null turns anomaly alerts off
 * @param muteDuring the names of calendar events
 */
public record AlertRules(
        @Nullable Anomaly anomaly, Breach breach, @Nullable Duration noData, List<String> muteDuring, Routing routing) {
    public static final AlertRules NONE = new AlertRules(
            null,
            new Breach(null, null, 0.5, null, Bounds.NATURAL),
            null,
            List.of(),
            new Routing(null, Map.of(), Map.of()));

    /** How far out a value must be. */
    public enum Sensitivity {
        LOW(1.5),
        MEDIUM(1),
        HIGH(0.7);

        private final double thresholdScale;

        Sensitivity(double thresholdScale) {
            this.thresholdScale = thresholdScale;
        }

        /** What every threshold is multiplied by. */
        public double thresholdScale() {
            return thresholdScale;
        }
    }

    /** The side of normal on which a value may alert. */
    public enum Direction {
        BOTH,
        ABOVE,
        BELOW;

        boolean allows(int side) {
            return this == BOTH || side == (this == ABOVE ? 1 : -1);
        }
    }

    /**
     * A value that is far from what is normal for its time.
     *
     * @param pageAfter the history that a series needs before it may page
     */
    public record Anomaly(
            Sensitivity sensitivity,
            Direction direction,
            double minDeviation,
            double minRelativeDeviation,
            Duration lasting,
            Duration pageAfter) {
        /** A forecast judges no step of a series until it has had this many. */
        public static final int LEARNING_STEPS = 128;

        /** Whether the user wants to hear of a value on this side. */
        public boolean matters(int side, double value, double expected) {
            return direction.allows(side) && Math.abs(value - expected) >= leastDeviation(expected);
        }

        /** A limit of the normal range, moved out to where the user wants to hear of it. */
        public double limit(int side, double limit, double expected) {
            double least = leastDeviation(expected);
            return !direction.allows(side)
                    ? side * Double.POSITIVE_INFINITY
                    : least == 0 ? limit : side * Math.max(side * limit, side * expected + least);
        }

        private double leastDeviation(double expected) {
            return Math.max(minDeviation, minRelativeDeviation * Math.abs(expected));
        }
    }

    /**
     * A forecast that passes a threshold.
     *
     * @param within how far ahead to look; null for the whole horizon
     * @param bounds those of the job's forecasts
     */
    public record Breach(
            @Nullable Double above,
            @Nullable Double below,
            double probability,
            @Nullable Duration within,
            Bounds bounds) {}

    /**
     * Which alerts go together, and what they carry to Alertmanager.
     *
     * @param incidentBy tag names; null takes the usual ones for a host, and then for a service
     */
    public record Routing(
            @Nullable List<String> incidentBy, Map<String, String> labels, Map<String, String> annotations) {}

    /** For a series that has stopped, whose last steps and forecasts must raise nothing. */
    public AlertRules forSilenceOnly() {
        return new AlertRules(null, NONE.breach, noData, muteDuring, routing);
    }
}
