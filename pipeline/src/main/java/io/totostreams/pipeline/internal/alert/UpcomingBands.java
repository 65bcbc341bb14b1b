package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What one forecast expects of a series' next few steps. It rides in the series' state, so that most steps are judged
 * without reading a whole forecast from the store.
 *
 * @param firstAhead the place of the first band in the forecast's horizon
 */
record UpcomingBands(long originMillis, int revision, int firstAhead, List<Band> bands) {

    static final UpcomingBands NONE = new UpcomingBands(0, 0, 0, List.of());

    private static final int MOST_STEPS = 8;

    /** From the step that names the forecast on. None if that is another forecast, or the step is past its horizon. */
    static UpcomingBands of(@Nullable HeldForecast forecast, ClosedStep.Judge judge) {
        if (forecast == null || forecast.compareTo(judge) != 0) {
            return NONE;
        }
        int end = Math.min(forecast.quantiles()[0].length, judge.ahead() + MOST_STEPS);
        return new UpcomingBands(
                forecast.originMillis(),
                forecast.revision(),
                judge.ahead(),
                IntStream.range(judge.ahead(), end)
                        .mapToObj(ahead -> Band.of(forecast.quantiles(), ahead))
                        .toList());
    }

    @Nullable
    Band at(ClosedStep.Judge judge) {
        int place = judge.ahead() - firstAhead;
        return judge.origin().toEpochMilli() == originMillis
                        && judge.revision() == revision
                        && place >= 0
                        && place < bands.size()
                ? bands.get(place)
                : null;
    }
}
