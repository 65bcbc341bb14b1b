package io.totostreams.pipeline.internal.forecasts;

import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes the public records of one request's results. A {@code row} is a series' place in that request. */
record ForecastRecords(ForecastRequest request, Grid grid, int revision, String modelId) {
    /** The alerts stage reads forecasts in order, so a breach sees an outlook in order only if it comes inside one. */
    Forecast forecast(
            Subject subject, int row, GroupForecast result, @Nullable Forecast outlook, @Nullable Instant follows) {
        return record(
                subject,
                row,
                grid,
                result,
                row,
                outlook == null
                        ? null
                        : new Forecast.Outlook(outlook.origin(), outlook.intervalMs(), outlook.quantiles()),
                follows);
    }

    /** Empty if the series is too young for an outlook. */
    Optional<Forecast> outlook(Subject subject, int row, Outlook outlook) {
        int place = outlook.forecast().request().series().indexOf(subject.series());
        return place < 0
                ? Optional.empty()
                : Optional.of(record(subject, row, outlook.grid(), outlook.forecast(), place, null, null));
    }

    private Forecast record(
            Subject subject,
            int row,
            Grid steps,
            GroupForecast result,
            int place,
            Forecast.@Nullable Outlook outlook,
            @Nullable Instant follows) {
        Map<String, String> uses = new LinkedHashMap<>();
        result.covariates().forEach((name, use) -> uses.put(name, use.label()));
        long origin = result.request().origin();
        return new Forecast(
                subject,
                steps.start(origin),
                steps.lengthMillis(origin),
                steps.start(result.request().contextStart()),
                revision,
                modelId,
                uses,
                result.mix(place).weights(),
                Rounding.toSpread(result.quantiles()[place]),
                request.histories().get(row) instanceof SeasonalSeries series
                        ? series.historyStart(request.origin()).orElse(null)
                        : null,
                outlook,
                follows);
    }
}
