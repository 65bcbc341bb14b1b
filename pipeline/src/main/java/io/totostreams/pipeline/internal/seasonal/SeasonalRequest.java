package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import java.util.List;
import java.util.Map;

/**
 * One forecast of one group, as the pipeline asks for it.
 *
 * @param plain all that a model alone needs. It reads each series without its excluded steps.
 * @param seasonal for each of its series, in their order
 */
public record SeasonalRequest(ForecastRequest plain, List<SeasonalSeries> seasonal) {
    /** It leaves out the members that have no value in the context, which may be all of them. */
    public static SeasonalRequest of(
            String group,
            long contextStart,
            long origin,
            int horizon,
            Map<String, SeasonalSeries> members,
            Covariates covariates,
            Bounds bounds) {
        ForecastRequest plain = ForecastRequest.of(group, contextStart, origin, horizon, members)
                .with(covariates)
                .within(bounds)
                .every(covariates.grid().interval());
        return new SeasonalRequest(
                plain, plain.series().stream().map(members::get).toList());
    }

    public boolean isEmpty() {
        return seasonal.isEmpty();
    }

    public SeasonalRequest with(Covariates others) {
        return new SeasonalRequest(plain.with(others), seasonal);
    }

    /** Some of its series, as a group of their own. */
    public SeasonalRequest rows(int from, int to) {
        return new SeasonalRequest(plain.rows(from, to), seasonal.subList(from, to));
    }

    /** Whether there is nothing to mend or to blend, so that a model may read only the steps that its cache lacks. */
    boolean needsOnlyTheModel() {
        return plain.covariates().isEmpty()
                && seasonal.stream()
                        .allMatch(series -> series.history() == null
                                && series.exclusions().events().isEmpty());
    }
}
