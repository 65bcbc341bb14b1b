package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.pipeline.internal.store.ByteReader;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One series' norms from like days. They depend only on the history that their {@link FitCutoff} reads, so an event
 * that is excluded afterwards is simply unlearned.
 */
public final class SeasonalNorms {

    private static final int WINDOW_SLOTS = 6;
    private static final int NO_WINDOW = -1;

    private final OwnCycle cycle;
    private @Nullable FitCutoff cutoff;
    private List<SeasonalSeries.Span> excluded = List.of();
    private int windowStart = NO_WINDOW;
    private @Nullable NormWindow window;

    /** The step at which it works out the next cutoff. */
    private long turn = Long.MAX_VALUE;

    public SeasonalNorms(String series) {
        this.cycle = new OwnCycle(series);
    }

    /** Null if the series has no seasonal history, is too young, or has never reported at this time of day. */
    public @Nullable Norm at(SeasonalSeries series, long step, long previousStep) {
        // A few turns of a short cycle say nothing of the time of day, so a young series is judged by its forecasts.
        LocalDays days = series.daysToBaseline(step) > 0
                ? series.days().orElse(null)
                : cycle.daysAt(series, step).orElse(null);
        if (days == null) {
            return null;
        }
        FitCutoff now = FitCutoff.at(days, step);
        if (!now.equals(cutoff)) {
            cutoff = now;
            turn = now.next().turnOf(series);
            windowStart = NO_WINDOW;
        }
        if (step >= turn) {
            turn = Long.MAX_VALUE;
            allOf(now.next(), series);
        }
        List<SeasonalSeries.Span> events = series.excludedBefore(now.endMillis());
        int from = Math.floorMod(days.place(days.grid().bucketOf(step)), days.slots()) / WINDOW_SLOTS * WINDOW_SLOTS;
        if (windowStart != from || !events.equals(excluded)) {
            NormWindow all = allOf(now, series);
            window = all == null ? null : all.part(from, Math.min(days.slots(), from + WINDOW_SLOTS));
            windowStart = from;
            excluded = events;
        }
        return window == null ? null : window.at(step, previousStep);
    }

    public void historyChanged(long step) {
        cycle.historyChanged(step);
        // The next cutoff may have been worked out already, and must then be again.
        if (cutoff != null && step < cutoff.next().endStep()) {
            cutoff = null;
        }
    }

    /** From the store, where it is put if it is missing. */
    private static @Nullable NormWindow allOf(FitCutoff cutoff, SeasonalSeries series) {
        if (series.daysToBaseline(cutoff.days(), cutoff.midnightStep()) > 0) {
            return null;
        }
        Optional<DayNote> note = DayNote.ofNorms(series, cutoff);
        ByteReader stored = note.flatMap(DayNote::read).orElse(null);
        if (stored != null) {
            return stored.getOptional(() -> NormWindow.read(stored, cutoff.days()));
        }
        NormWindow fresh = workOut(cutoff, series);
        note.ifPresent(missing -> missing.write(out -> out.putOptional(fresh, all -> all.write(out))));
        return fresh;
    }

    private static @Nullable NormWindow workOut(FitCutoff cutoff, SeasonalSeries series) {
        DayTable table = DayTable.of(cutoff, series);
        long[] usable = table.usableDaysBefore(cutoff.day());
        return usable.length < SeasonalSeries.DAYS_NEEDED
                ? null
                : new DayNorms(table, usable, cutoff.day(), BaselineFit.likenessOf(table, usable))
                        .window(0, cutoff.endSlot());
    }
}
