package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Remembers each series' {@link BaselineFit} for its day, and the whole {@link Baseline} of a few. For one thread. */
final class Baselines {
    /** A whole baseline takes some 200 kB, and about a millisecond to make again from its fit. */
    private static final int MOST_WHOLE = 32;

    /** All that a fit depends on, but for the values. */
    private record Basis(long today, long todayStep, List<CalendarEntry> excluded) {}

    private record Fitted(Basis basis, Optional<BaselineFit> fit) {}

    /** By group, then by series. */
    private final Map<String, Map<String, Fitted>> fits = new HashMap<>();

    private final IdentityHashMap<BaselineFit, Baseline> whole = new IdentityHashMap<>();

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
            fitted = new Fitted(basis, BaselineFit.of(DayTable.before(today, series, days), today));
            ofGroup.put(name, fitted);
        }
        return fitted.fit().map(fit -> {
            if (whole.size() >= MOST_WHOLE && !whole.containsKey(fit)) {
                whole.clear();
            }
            return whole.computeIfAbsent(fit, key -> new Baseline(DayTable.before(today, series, days), today, fit));
        });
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
}
