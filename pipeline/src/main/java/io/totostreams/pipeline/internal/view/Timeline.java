package io.totostreams.pipeline.internal.view;

import io.totostreams.pipeline.internal.alert.ChartedStep;
import io.totostreams.pipeline.internal.alert.SeriesForecast;
import io.totostreams.pipeline.internal.detect.Band;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One series' charted steps and its latest forecast, to be read at any time. */
public final class Timeline {
    private static final Duration LOOK_BACK = Duration.ofMinutes(5);

    private final NavigableMap<Long, ChartedStep> steps = new TreeMap<>();
    private final long intervalMillis;
    private final @Nullable SeriesForecast forecast;

    Timeline(List<ChartedStep> chart, long intervalMillis, @Nullable SeriesForecast forecast) {
        chart.forEach(step -> steps.put(step.time(), step));
        this.intervalMillis = intervalMillis;
        this.forecast = forecast;
    }

    /** The closed step that holds this time. */
    public Optional<ChartedStep> stepAt(long millis) {
        return Optional.ofNullable(steps.floorEntry(millis))
                .map(Map.Entry::getValue)
                .filter(step -> millis < step.time() + intervalMillis);
    }

    /**
     * The same, or else the last closed step, while the next may still be open. It looks back as a Prometheus would.
     */
    public Optional<ChartedStep> latestAt(long millis) {
        return stepAt(millis)
                .or(() -> Optional.ofNullable(steps.lastEntry())
                        .map(Map.Entry::getValue)
                        .filter(last -> last.time() <= millis
                                && millis < last.time() + 2 * intervalMillis + LOOK_BACK.toMillis()));
    }

    /** What was expected of a closed step, or else what the latest forecast, or the outlook beyond it, expects. */
    public Optional<Band> bandAt(long millis) {
        return stepAt(millis)
                .map(ChartedStep::expected)
                .or(() -> bandOf(forecast, millis))
                .or(() -> forecast == null || millis < forecast.millisAt(0)
                        ? Optional.empty()
                        : bandOf(forecast.outlook(), millis));
    }

    static Optional<Band> bandOf(@Nullable SeriesForecast placed, long millis) {
        if (placed == null) {
            return Optional.empty();
        }
        long ahead = placed.grid().step(millis) - placed.origin();
        return ahead >= 0 && ahead < placed.horizon()
                ? Optional.of(Band.of(placed.quantiles(), (int) ahead))
                : Optional.empty();
    }
}
