package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.features.Stats;
import io.totostreams.pipeline.internal.steps.Bucket;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Remembers each series' {@link BaselineFit} for its day, and the {@link BaselineRows rows} that it has read. For one
 * thread.
 */
final class Baselines {

    /** All that a fit depends on, but for the values. */
    private record Basis(long today, long todayStep, List<CalendarEntry> excluded) {}

    private record Level(BaselineFit fit, BaselineRows rows) {
        static Optional<Level> of(DayTable table, long today) {
            return BaselineFit.of(table, today).map(fit -> new Level(fit, new BaselineRows()));
        }
    }

    /** While a shift is {@link LevelledDays#open open} there is a fit for each level, and the latest values choose. */
    private record Fitted(
            Basis basis, Optional<Level> fit, @Nullable LevelShift open, Optional<Level> atOldLevel) {}

    /** By group, then by series. */
    private final Map<String, Map<String, Fitted>> fits = new HashMap<>();

    /** Empty if the series has no seasonal history, is too young, or has no cycle. */
    Optional<Baseline> at(String group, String name, SeasonalSeries series, long origin) {
        LocalDays days = series.days().orElse(null);
        if (days == null || series.daysToBaseline(origin) > 0) {
            return Optional.empty();
        }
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
            LevelledDays levelled = levelled(series, days, today, true);
            fitted = new Fitted(
                    basis,
                    Level.of(levelled.table(), today),
                    levelled.open(),
                    levelled.open() == null
                            ? Optional.empty()
                            : Level.of(levelled(series, days, today, false).table(), today));
            ofGroup.put(name, fitted);
        }
        LevelShift open = fitted.open();
        Optional<Level> fit = fitted.fit();
        // A service that has died has no cycle left, and is forecast as a departure from the one that it had.
        return fitted.atOldLevel()
                .map(old -> baseline(old, series, days, origin, false))
                .filter(old -> open != null && (open.factor() == 0 || isOver(open, old, series, origin)))
                .or(() -> fit.map(held -> baseline(held, series, days, origin, true)));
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
            Level level, SeasonalSeries series, LocalDays days, long origin, boolean openHolds) {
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
