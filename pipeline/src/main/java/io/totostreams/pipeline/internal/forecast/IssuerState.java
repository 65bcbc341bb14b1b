package io.totostreams.pipeline.internal.forecast;

import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.pipeline.internal.series.Lag;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What is stored of a group's forecasts.
 *
 * @param latest null before the first forecast
 * @param covariateHash of the values that the latest read, so that even a restart can tell whether it is out of date
 * @param ofLaggingSeries for each series that lags, the forecasts that may yet judge one of its steps, oldest first
 * @param dueOrigin an origin whose forecast is yet to be made
 * @param setAside the series whose part of the latest forecast was too large to publish
 * @param totals names its latest totals, or is null before the first
 */
record IssuerState(
        @Nullable ForecastId latest,
        long covariateHash,
        Map<String, List<ForecastId>> ofLaggingSeries,
        @Nullable Long dueOrigin,
        Set<String> setAside,
        @Nullable TotalsId totals) {
    static final IssuerState NONE = new IssuerState(null, 0, Map.of(), null, Set.of(), null);

    private static final long OUTDATED = -1;

    /** Names one forecast of a group. */
    record ForecastId(long origin, int revision) {}

    /** Names one set of totals: the start of their first period, and their revision. */
    record TotalsId(long startMillis, int revision) {}

    /** No request has this hash, so the latest forecast is made again. */
    IssuerState outdated() {
        return new IssuerState(latest, OUTDATED, ofLaggingSeries, dueOrigin, setAside, totals);
    }

    IssuerState withLagging(Map<String, List<ForecastId>> changed) {
        return new IssuerState(latest, covariateHash, changed, dueOrigin, setAside, totals);
    }

    IssuerState withDue(@Nullable Long origin) {
        return new IssuerState(latest, covariateHash, ofLaggingSeries, origin, setAside, totals);
    }

    /** The lists of the series that still lag, less the forecasts that a newer one has replaced for all their steps. */
    Map<String, List<ForecastId>> stillLagging(Map<String, GroupMember> members) {
        Map<String, List<ForecastId>> kept = new TreeMap<>();
        ofLaggingSeries.forEach((series, ids) -> {
            GroupMember member = members.get(series);
            Lag lag = member == null ? null : member.history().lag();
            if (lag != null) {
                int started = (int)
                        ids.stream().filter(id -> id.origin() <= lag.nextStep()).count();
                kept.put(series, ids.subList(Math.max(0, started - 1), ids.size()));
            }
        });
        return kept;
    }
}
