package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.pipeline.internal.seasonal.LikeDays.Likeness;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One series' norms from like days. They depend only on its history before the last local midnight, so nothing here is
 * stored, and an event that is excluded afterwards is simply unlearned.
 */
public final class SeasonalNorms {
    private static final int WINDOW_SLOTS = 48;

    private record Span(long fromMillis, long toMillis) {}

    private long windowStart = Long.MIN_VALUE;
    private long today = Long.MIN_VALUE;
    private long todayStep = Long.MIN_VALUE;
    private List<Span> excluded = List.of();
    private @Nullable Likeness likeness;
    private @Nullable NormWindow window;

    /** Null if the series has no seasonal history, is too young, or has never reported at this time of day. */
    public @Nullable Norm at(SeasonalSeries series, long step, long previousStep) {
        LocalDays days = series.days().orElse(null);
        if (days == null) {
            return null;
        }
        long place = days.place(days.grid().bucketOf(step));
        long day = Math.floorDiv(place, days.slots());
        long midnight = day == today ? todayStep : days.grid().firstStep(days.firstBucket(day));
        // An event that goes on past midnight may grow, which changes nothing until tomorrow.
        long midnightMillis = series.grid().startMillis(midnight);
        List<Span> events = series.exclusions().before(midnightMillis).stream()
                .map(event -> new Span(event.startMillis(), Math.min(midnightMillis, event.lastMillis())))
                .toList();
        if (day != today || !events.equals(excluded)) {
            forget();
            today = day;
            todayStep = midnight;
            excluded = events;
        }
        int from = Math.floorMod(place, days.slots()) / WINDOW_SLOTS * WINDOW_SLOTS;
        if (windowStart != from) {
            windowStart = from;
            window = series.daysToBaseline(step) > 0 ? null : window(series, days, from);
        }
        return window == null ? null : window.at(step, previousStep);
    }

    public void historyChanged(long step) {
        if (step < todayStep) {
            forget();
        }
    }

    private void forget() {
        windowStart = Long.MIN_VALUE;
        likeness = null;
    }

    private @Nullable NormWindow window(SeasonalSeries series, LocalDays days, int from) {
        DayTable table = DayTable.before(today, series, days);
        long[] usable = table.usableDaysBefore(today);
        if (usable.length < SeasonalSeries.DAYS_NEEDED) {
            return null;
        }
        likeness = likeness == null ? BaselineFit.likenessOf(table, usable) : likeness;
        return new DayNorms(table, usable, today, likeness).window(from, Math.min(days.slots(), from + WINDOW_SLOTS));
    }
}
