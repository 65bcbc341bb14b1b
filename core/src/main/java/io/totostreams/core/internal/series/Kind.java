package io.totostreams.core.internal.series;

import io.totostreams.core.internal.series.Aggregation.Partial;
import java.util.Locale;
import java.util.Map;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** What a metric's values mean. A gauge's steps come from an {@link Aggregation}, and the others' from here. */
public enum Kind {
    /** A level. */
    GAUGE,
    /** A running total that may reset. Its steps are rates per second. */
    COUNTER,
    /** The amount since the last reading. Its steps are sums. */
    DELTA;

    /** Readings of a counter that are further apart give no rate. */
    public static final int MAX_GAP_STEPS = 32;

    /** A counter with a smaller total may well have restarted and caught up half-way by its next reading. */
    private static final double LEAST_SLIPPING_TOTAL = 1000;

    /** The last two readings before another, either of which may be missing. */
    public record Earlier(@Nullable Reading first, @Nullable Reading second) {
        public static final Earlier NONE = new Earlier(null, null);

        public Earlier then(Reading reading) {
            return new Earlier(second, reading);
        }

        /** Whether a counter that has fallen was on course to pass 32 bits, as a fast one can from far below. */
        boolean wrapsBefore(Reading reading) {
            return first != null
                    && second != null
                    && reading.value() < second.value()
                    && second.value() < 0x1p32
                    && (0x1p32 - second.value() + reading.value()) < 2 * lastIncrease(first, second);
        }

        private static double lastIncrease(Reading before, Reading after) {
            return after.value()
                    - before.value()
                    + (after.value() < before.value() && before.value() > 0x1p31 ? 0x1p32 : 0);
        }

        /** What a reading's increase is counted from. After a stray dip, the way back up is no increase. */
        @Nullable
        Reading startOf(Reading reading) {
            boolean strayed = first != null
                    && second != null
                    && !startsAnew(first, second)
                    && second.value() < first.value()
                    && isSlip(first.value(), second.value())
                    && reading.value() >= first.value();
            return strayed ? first : second;
        }
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /**
     * Adds a reading of a counter or a delta to its step. Readings must come in order. A counter's support is the
     * milliseconds that its rate covers, and it has no value until there are some.
     */
    public @Nullable Partial add(@Nullable Partial step, Earlier earlier, Reading reading, Grid grid) {
        if (this != COUNTER) {
            return Aggregation.SUM.add(step, reading.epochMillis(), reading.value());
        }
        Reading previous = earlier.startOf(reading);
        if (previous == null || grid.step(reading.epochMillis()) - grid.step(previous.epochMillis()) > MAX_GAP_STEPS) {
            return step;
        }
        double increase = increase(previous, reading);
        if (Double.isNaN(increase) || earlier.wrapsBefore(reading)) {
            return step;
        }
        long millis = reading.epochMillis() - previous.epochMillis() + (step == null ? 0 : step.support());
        double counted = step == null ? 0 : step.value() * step.support();
        return millis == 0 ? null : new Partial((counted + 1000 * increase) / millis, millis);
    }

    /** A whole counter or delta, as one point for each step that has a value. */
    public RawSeries steps(RawSeries raw, Grid grid) {
        SortedSet<Reading> readings = new TreeSet<>();
        for (int i = 0; i < raw.values().length; i++) {
            readings.add(Reading.of(raw.epochMillis()[i], raw.values()[i]));
        }
        Map<Long, Partial> steps = new TreeMap<>();
        Earlier earlier = Earlier.NONE;
        for (Reading reading : readings) {
            long step = grid.step(reading.epochMillis());
            Partial partial = add(steps.get(step), earlier, reading, grid);
            if (partial != null) {
                steps.put(step, partial);
            }
            earlier = earlier.then(reading);
        }
        return new RawSeries(
                raw.name(),
                steps.keySet().stream().mapToLong(grid::startMillis).toArray(),
                steps.values().stream().mapToDouble(Partial::value).toArray());
    }

    /** After a reset a counter has counted from zero. NaN if the two readings leave the increase unknown. */
    private static double increase(Reading previous, Reading reading) {
        boolean fell = reading.value() < previous.value();
        if (!fell) {
            // Under a new start, either the counter has caught up since a reset or only its scraper restarted.
            boolean sameEitherWay = previous.value() == 0 && !reading.hasUnknownStart();
            return startsAnew(previous, reading) && !sameEitherWay ? Double.NaN : reading.value() - previous.value();
        }
        return reading.hasUnknownStart() || isSlip(previous.value(), reading.value())
                ? Double.NaN
                : Math.max(0, reading.value());
    }

    /** A sender that gives each reading its own time as its start says nothing by that. */
    private static boolean startsAnew(Reading previous, Reading reading) {
        return reading.startMillis() != 0
                && reading.startMillis() != previous.startMillis()
                && reading.startMillis() >= previous.epochMillis()
                && !(reading.startMillis() == reading.epochMillis()
                        && previous.startMillis() == previous.epochMillis());
    }

    /**
     * A counter that keeps most of its total has not been reset: a second replica answered, or its sum was rounded. One
     * that stood in the top quarter of 32 bits may have wrapped, to zero or to below it.
     */
    private static boolean isSlip(double before, double after) {
        boolean wraps = after < 0 ? before > 0 : before > 0.75 * 0x1p32 && before < 0x1p32;
        return wraps || (after > before / 2 && before > LEAST_SLIPPING_TOTAL);
    }
}
