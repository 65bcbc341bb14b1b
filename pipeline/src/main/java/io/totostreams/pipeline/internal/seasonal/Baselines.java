package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.pipeline.internal.series.Bucket;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Gives each series its {@link FittedDay}, which is worked out once for each {@link FitCutoff}. A stored series keeps
 * it in a {@link DayNote}, and for any other it stays on the heap. For one thread.
 */
final class Baselines {

    /** All that a fit depends on, but for the values. */
    private record Basis(FitCutoff cutoff, List<SeasonalSeries.Span> excluded) {}

    private record Fitted(Basis basis, FittedDay day) {}

    private record Borrowed(DayNote note, FittedDay day) {}

    private final List<Borrowed> borrowed = new ArrayList<>();

    /** By group, then by series. */
    private final Map<String, Map<String, Fitted>> fits = new HashMap<>();

    private final Map<String, Map<String, OwnCycle>> cycles = new HashMap<>();

    /** Empty if the series has no seasonal history, is too young, or has no cycle. */
    Optional<Baseline> at(String group, String name, SeasonalSeries series, long origin) {
        OwnCycle cycle = series.steps().dailyFits().isPresent()
                ? new OwnCycle(name)
                : cycles.computeIfAbsent(group, key -> new HashMap<>(2)).computeIfAbsent(name, OwnCycle::new);
        LocalDays days = cycle.daysAt(series, origin).orElse(null);
        if (days == null) {
            return Optional.empty();
        }
        FitCutoff cutoff = FitCutoff.at(days, origin);
        FitCutoff next = cutoff.next();
        if (origin >= next.turnOf(series) && series.daysToBaseline(days, next.midnightStep()) == 0) {
            DayNote.ofBaseline(series, next)
                    .filter(note -> note.read().isEmpty())
                    .ifPresent(note -> fitInto(note, series, next));
        }
        if (series.daysToBaseline(days, origin) > 0) {
            return Optional.empty();
        }
        FittedDay fitted = DayNote.ofBaseline(series, cutoff)
                .map(note -> borrow(note, series, cutoff))
                .orElseGet(() -> fromHeap(group, name, series, cutoff));
        LevelShift open = fitted.open();
        // A service that has died has no cycle left, and is forecast as a departure from the one that it had.
        return Optional.ofNullable(fitted.atOldLevel())
                .map(old -> baseline(old, series, cutoff, false))
                .filter(old -> open != null && (open.factor() == 0 || isOver(open, old, series, origin)))
                .or(() -> Optional.ofNullable(fitted.level()).map(level -> baseline(level, series, cutoff, true)));
    }

    /** Stores the rows that the baselines given out so far have had to read. */
    void storeRows() {
        borrowed.stream()
                .filter(one -> one.day().takeGrown())
                .forEach(one -> one.note().write(out -> FittedDayMapper.write(out, one.day())));
        borrowed.clear();
    }

    private FittedDay borrow(DayNote note, SeasonalSeries series, FitCutoff cutoff) {
        FittedDay day = note.read().map(FittedDayMapper::read).orElseGet(() -> fitInto(note, series, cutoff));
        borrowed.add(new Borrowed(note, day));
        return day;
    }

    private static FittedDay fitInto(DayNote note, SeasonalSeries series, FitCutoff cutoff) {
        FittedDay fresh = fit(series, cutoff);
        fresh.takeGrown();
        note.write(out -> FittedDayMapper.write(out, fresh));
        return fresh;
    }

    private FittedDay fromHeap(String group, String name, SeasonalSeries series, FitCutoff cutoff) {
        Basis basis = new Basis(cutoff, series.excludedBefore(cutoff.endMillis()));
        Map<String, Fitted> ofGroup = fits.computeIfAbsent(group, key -> new HashMap<>(2));
        Fitted fitted = ofGroup.get(name);
        if (fitted == null || !fitted.basis().equals(basis)) {
            ofGroup.values().removeIf(other -> other.basis().cutoff().next().endStep() < cutoff.endStep());
            fitted = new Fitted(basis, fit(series, cutoff));
            ofGroup.put(name, fitted);
        }
        return fitted.day();
    }

    private static FittedDay fit(SeasonalSeries series, FitCutoff cutoff) {
        long today = cutoff.day();
        LevelledDays levelled = levelled(series, cutoff, true);
        FittedDay.Level level = FittedDay.Level.of(levelled.table(), today);
        if (level != null) {
            new Baseline(cutoff.days(), today, level.fit(), level.rows(), levelled::table).readUpTo(cutoff.endSlot());
        }
        return new FittedDay(
                level,
                levelled.open(),
                levelled.open() == null
                        ? null
                        : FittedDay.Level.of(levelled(series, cutoff, false).table(), today));
    }

    void historyChanged(String group, long step) {
        cycles.getOrDefault(group, Map.of()).values().forEach(cycle -> cycle.historyChanged(step));
        Map<String, Fitted> ofGroup = fits.get(group);
        if (ofGroup != null) {
            ofGroup.values().removeIf(fitted -> step < fitted.basis().cutoff().endStep());
        }
    }

    void forget(String group) {
        fits.remove(group);
        cycles.remove(group);
    }

    private static Baseline baseline(
            FittedDay.Level level, SeasonalSeries series, FitCutoff cutoff, boolean openHolds) {
        return new Baseline(
                cutoff.days(),
                cutoff.day(),
                level.fit(),
                level.rows(),
                () -> levelled(series, cutoff, openHolds).table());
    }

    private static LevelledDays levelled(SeasonalSeries series, FitCutoff cutoff, boolean openHolds) {
        return LevelledDays.of(DayTable.of(cutoff, series), cutoff.day(), openHolds);
    }

    /** Whether the whole buckets of the last hour, or the last three, are back at the old level. */
    private static boolean isOver(LevelShift shift, Baseline old, SeasonalSeries series, long origin) {
        LocalDays days = old.days();
        long end = days.grid().bucketOf(origin);
        long from = end - Math.max(3, days.slotsIn(60));
        long[] buckets = series.buckets(days.grid(), from, end);
        return shift.isOver(
                Stats.map(buckets.length, i -> old.mean(days.place(from + i))),
                Stats.map(buckets.length, i -> Bucket.mean(buckets[i])));
    }
}
