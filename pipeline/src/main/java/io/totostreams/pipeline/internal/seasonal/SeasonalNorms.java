package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.pipeline.internal.steps.DayNotes;
import io.totostreams.pipeline.internal.store.ByteReader;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One series' norms from like days. They depend only on its history before the last local midnight, so an event that is
 * excluded afterwards is simply unlearned.
 */
public final class SeasonalNorms {
    private static final int WINDOW_SLOTS = 12;

    private long windowStart = Long.MIN_VALUE;
    private long today = Long.MIN_VALUE;
    private long todayStep = Long.MIN_VALUE;
    private List<SeasonalSeries.Span> excluded = List.of();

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
        List<SeasonalSeries.Span> events = series.excludedBefore(series.grid().startMillis(midnight));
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
    }

    private @Nullable NormWindow window(SeasonalSeries series, LocalDays days, int from) {
        Optional<DayNote> note = DayNote.of(series, DayNotes.Topic.NORMS, days, today);
        Optional<ByteReader> stored = note.flatMap(DayNote::read);
        NormWindow whole = stored.isPresent()
                ? stored.get().getOptional(() -> NormWindow.read(stored.get(), days))
                : wholeDay(series, days);
        if (stored.isEmpty()) {
            note.ifPresent(missing -> missing.write(out -> out.putOptional(whole, all -> all.write(out))));
        }
        return whole == null ? null : whole.part(from, Math.min(days.slots(), from + WINDOW_SLOTS));
    }

    private @Nullable NormWindow wholeDay(SeasonalSeries series, LocalDays days) {
        DayTable table = DayTable.before(today, series, days);
        long[] usable = table.usableDaysBefore(today);
        return usable.length < SeasonalSeries.DAYS_NEEDED
                ? null
                : new DayNorms(table, usable, today, BaselineFit.likenessOf(table, usable)).window(0, days.slots());
    }
}
