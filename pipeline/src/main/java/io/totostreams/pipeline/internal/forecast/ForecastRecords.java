package io.totostreams.pipeline.internal.forecast;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Total;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Makes the public records of one request's results. A {@code row} is a series' place in that request. */
record ForecastRecords(SeasonalRequest request, Grid grid, int revision, String modelId) {
    /** No number takes more bytes than this in JSON, nor any character more than this. Avro takes fewer. */
    private static final int NUMBER_BYTES = 25;

    private static final int CHAR_BYTES = 6;
    private static final int OTHER_BYTES = 20_000;

    /** With its key. Only a record that may be too large is written out to see. */
    static boolean isLargerThan(Forecast forecast, int bytes) {
        int steps = forecast.quantiles()[0].length
                + (forecast.outlook() == null ? 0 : forecast.outlook().quantiles()[0].length);
        String series = forecast.subject().series();
        // The name is there as the key, as the series, and as its metric and tags.
        long most = OTHER_BYTES
                + (long) NUMBER_BYTES * steps * forecast.quantiles().length
                + 3L * CHAR_BYTES * series.length();
        return most > bytes && JsonRecords.write(forecast).length + series.getBytes(UTF_8).length > bytes;
    }

    /** {@code outlook} is for a breach that looks beyond the horizon. */
    Forecast forecast(
            Subject subject,
            int row,
            GroupForecast result,
            @Nullable Forecast outlook,
            @Nullable Instant follows,
            @Nullable Total total) {
        Forecast.Outlook far = outlook == null
                ? null
                : new Forecast.Outlook(outlook.origin(), outlook.intervalMs(), outlook.quantiles());
        return record(subject, row, grid, result, row, far, follows, total);
    }

    /** Empty if the series is too young for an outlook. */
    Optional<Forecast> outlook(Subject subject, int row, Outlook outlook) {
        int place = outlook.forecast().request().series().indexOf(subject.series());
        return place < 0
                ? Optional.empty()
                : Optional.of(record(subject, row, outlook.grid(), outlook.forecast(), place, null, null, null));
    }

    private Forecast record(
            Subject subject,
            int row,
            Grid steps,
            GroupForecast result,
            int place,
            Forecast.@Nullable Outlook outlook,
            @Nullable Instant follows,
            @Nullable Total total) {

        long origin = result.request().origin();
        return new Forecast(
                subject,
                steps.start(origin),
                steps.lengthMillis(origin),
                steps.start(result.request().contextStart()),
                revision,
                modelId,
                labels(result.covariates()),
                result.mix(place).weights(),
                Rounding.toSpread(result.quantiles()[place]),
                request.seasonal()
                        .get(row)
                        .historyStart(request.plain().origin())
                        .orElse(null),
                outlook,
                follows,
                total,
                result.cycle(place).orElse(null));
    }

    static Map<String, String> labels(Map<String, Use> uses) {
        Map<String, String> labels = new LinkedHashMap<>();
        uses.forEach((name, use) -> labels.put(name, use.label()));
        return labels;
    }
}
