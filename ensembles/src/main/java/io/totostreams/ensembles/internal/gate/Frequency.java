package io.totostreams.ensembles.internal.gate;

import io.totostreams.core.internal.series.Interval;
import java.time.DayOfWeek;

/**
 * An interval as GIFT-Eval spells it.
 *
 * @param name such as {@code 5T} or {@code W-SUN}
 * @param baseHorizon of its short term; medium is ten times that, and long fifteen
 */
public record Frequency(String name, int season, int baseHorizon) {
    /** The prefix of the buckets of a request that gives no interval, such as that of {@code ModelSmokeCheck}. */
    static final String UNSTATED = "L|";

    private static final long MINUTE = 60_000;
    private static final long DAY = 1440 * MINUTE;

    public static Frequency of(Interval interval) {
        long count = interval.count();
        return switch (interval.unit()) {
            case MILLIS -> count % DAY == 0 ? of(Interval.near(count)) : ofMillis(count);
            case DAYS -> new Frequency(times(count, "D"), 1, 30);
            case BUSINESS_DAYS -> new Frequency(times(count, "B"), season(5, count), 30);
            // Pandas names a week by its last day.
            case WEEKS ->
                new Frequency(
                        times(count, "W-")
                                + DayOfWeek.SUNDAY.plus(interval.phase()).name().substring(0, 3),
                        1,
                        8);
            case MONTHS ->
                count == 12
                        ? new Frequency("A-DEC", 1, 6)
                        : count == 3
                                ? new Frequency("Q-DEC", 4, 8)
                                : new Frequency(times(count, "M"), season(12, count), 12);
        };
    }

    /**
     * A gate has a booster for each bucket: a frequency and a term, such as {@code 5T|short}. This gives the bucket
     * whose term is nearest to the horizon.
     */
    public String bucket(int horizon) {
        double multiple = (double) horizon / baseHorizon;
        return bucket(name, multiple < 5.5 ? "short" : multiple < 12.5 ? "medium" : "long");
    }

    static String bucket(String name, String term) {
        return name.split("-", -1)[0] + "|" + term;
    }

    /** The most steps that features are computed from. */
    public int window() {
        return Math.max(2048, 32 * season);
    }

    private static Frequency ofMillis(long millis) {
        if (millis % MINUTE == 0) {
            return new Frequency(
                    millis % (60 * MINUTE) == 0 ? times(millis / (60 * MINUTE), "H") : times(millis / MINUTE, "T"),
                    season(DAY, millis),
                    48);
        }
        return millis % 1000 == 0
                ? new Frequency(times(millis / 1000, "S"), season(60 * MINUTE, millis), 60)
                : new Frequency(times(millis, "L"), 1, 60);
    }

    private static int season(long cycle, long step) {
        return cycle % step == 0 ? (int) (cycle / step) : 1;
    }

    private static String times(long count, String unit) {
        return count == 1 ? unit : count + unit;
    }
}
