package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.features.Stats;
import io.totostreams.pipeline.internal.steps.Bucket;
import io.totostreams.pipeline.internal.steps.DayNotes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Gives each series its {@link FittedDay}, which is worked out once a day. A stored series keeps it in a {@link
 * DayNote},
 * and for any other it stays on the heap. For one thread.
 */
final class Baselines {

    /** All that a fit depends on, but for the values. */
    private record Basis(long today, long todayStep, List<CalendarEntry> excluded) {}

    private record Fitted(Basis basis, FittedDay day) {}

    private record Borrowed(DayNote note, FittedDay day) {}

    private final List<Borrowed> borrowed = new ArrayList<>();

    /** By group, then by series. */
    private final Map<String, Map<String, Fitted>> fits = new HashMap<>();

    /** Empty if the series has no seasonal history, is too young, or has no cycle. */
    Optional<Baseline> at(String group, String name, SeasonalSeries series, long origin) {
        LocalDays days = series.days().orElse(null);
        if (days == null || series.daysToBaseline(origin) > 0) {
            return Optional.empty();
        }
        long today = days.dayOf(origin);
        FittedDay fitted = DayNote.of(series, DayNotes.Topic.BASELINE, days, today)
                .map(note -> borrow(note, series, days, origin))
                .orElseGet(() -> fromHeap(group, name, series, days, origin));
        LevelShift open = fitted.open();
        // A service that has died has no cycle left, and is forecast as a departure from the one that it had.
        return Optional.ofNullable(fitted.atOldLevel())
                .map(old -> baseline(old, series, days, origin, false))
                .filter(old -> open != null && (open.factor() == 0 || isOver(open, old, series, origin)))
                .or(() ->
                        Optional.ofNullable(fitted.level()).map(level -> baseline(level, series, days, origin, true)));
    }

    /** Stores the rows that the baselines given out so far have had to read. */
    void storeRows() {
        borrowed.stream()
                .filter(one -> one.day().takeGrown())
                .forEach(one -> one.note().write(out -> FittedDayMapper.write(out, one.day())));
        borrowed.clear();
    }

    private FittedDay borrow(DayNote note, SeasonalSeries series, LocalDays days, long origin) {
        FittedDay day = note.read().map(FittedDayMapper::read).orElseGet(() -> {
            FittedDay fresh = fit(series, days, origin);
            fresh.takeGrown();
            note.write(out -> FittedDayMapper.write(out, fresh));
            return fresh;
        });
        borrowed.add(new Borrowed(note, day));
        return day;
    }

    private FittedDay fromHeap(String group, String name, SeasonalSeries series, LocalDays days, long origin) {
        long today = days.dayOf(origin);
        long midnight = days.firstBucket(today);
        Basis basis = new Basis(
                today,
                days.grid().firstStep(midnight),
                series.exclusions().before(midnight * days.grid().bucketMillis()));
        Map<String, Fitted> ofGroup = fits.computeIfAbsent(group, key -> new HashMap<>(2));
        Fitted fitted = ofGroup.get(name);
        if (fitted == null || !fitted.basis().equals(basis)) {
            ofGroup.values().removeIf(other -> other.basis().today() != today);
            fitted = new Fitted(basis, fit(series, days, origin));
            ofGroup.put(name, fitted);
        }
        return fitted.day();
    }

    private static FittedDay fit(SeasonalSeries series, LocalDays days, long origin) {
        long today = days.dayOf(origin);
        LevelledDays levelled = levelled(series, days, today, true);
        FittedDay.Level level = FittedDay.Level.of(levelled.table(), today);
        if (level != null) {
            new Baseline(days, today, level.fit(), level.rows(), levelled::table).readTheDay();
        }
        return new FittedDay(
                level,
                levelled.open(),
                levelled.open() == null
                        ? null
                        : FittedDay.Level.of(
                                levelled(series, days, today, false).table(), today));
    }

    void historyChanged(String group, long step) {
        Map<String, Fitted> ofGroup = fits.get(group);
        if (ofGroup != null) {
            ofGroup.values().removeIf(fitted -> step < fitted.basis().todayStep());
        }
    }

    void forget(String group) {
        fits.remove(group);
    }

    private static Baseline baseline(
            FittedDay.Level level, SeasonalSeries series, LocalDays days, long origin, boolean openHolds) {
        long today = days.dayOf(origin);
        // A forecast reads the hints of the hour before its origin too.
        long firstNeeded = days.place(days.grid().bucketOf(origin)) - days.slotsIn(60) - 1;
        level.rows()
                .hints
                .headMap(Math.floorDiv(firstNeeded, BaselineRows.HINT_SLOTS))
                .clear();
        return new Baseline(
                days,
                today,
                level.fit(),
                level.rows(),
                () -> levelled(series, days, today, openHolds).table());
    }

    private static LevelledDays levelled(SeasonalSeries series, LocalDays days, long today, boolean openHolds) {
        return LevelledDays.of(DayTable.before(today, series, days), today, openHolds);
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
