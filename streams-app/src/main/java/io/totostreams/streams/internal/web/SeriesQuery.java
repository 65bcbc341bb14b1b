package io.totostreams.streams.internal.web;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alert.ChartedStep;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.pipeline.internal.view.Timeline;
import io.totostreams.streams.internal.prometheus.ExportedSeries;
import io.totostreams.streams.internal.prometheus.SeriesLabels;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Reads the exported series that some selectors match, at evenly spaced times.
 *
 * @param selectors a series needs to match only one; none matches all
 * @param count how many times. With 0, only the series' labels are wanted.
 */
record SeriesQuery(List<SeriesSelector> selectors, long startMillis, long stepMillis, int count) {
    /** A query for more is refused, so that it cannot fill the heap. */
    static final int MOST_VALUES = 2_000_000;

    /** A list of labels is cut off at this many series. */
    private static final int MOST_LISTED = 50_000;

    /** The score is not charted, and goes out by remote write only. */
    static final List<ExportedSeries> SERVED = Stream.of(ExportedSeries.values())
            .filter(series -> series != ExportedSeries.SCORE)
            .toList();

    /** A value for each time, which is NaN where the series has none. */
    public record Row(Map<String, String> labels, double[] values) {}

    /** What one instance has. {@code cut} says that it has more. */
    public record Rows(List<Row> rows, boolean cut) {}

    Rows run(SeriesViews views) {
        List<Row> rows = new ArrayList<>();
        int most = count == 0 ? MOST_LISTED : Math.min(MOST_LISTED, MOST_VALUES / count);
        List<ExportedSeries> possible = SERVED.stream()
                .filter(series -> selectors.isEmpty()
                        || selectors.stream().anyMatch(selector -> selector.mayMatch(series.metric())))
                .toList();
        views.forEachTimeline((subject, stored) -> {
            Timeline timeline = null;
            for (ExportedSeries series : rows.size() > most ? List.<ExportedSeries>of() : possible) {
                SeriesId id = series.of(subject);
                if (selectors.isEmpty() || selectors.stream().anyMatch(selector -> selector.matches(id))) {
                    timeline = timeline == null && count > 0 ? stored.get() : timeline;
                    rows.add(new Row(
                            SeriesLabels.withName(id), timeline == null ? new double[0] : values(series, timeline)));
                }
            }
        });
        return new Rows(rows, rows.size() > most);
    }

    long millisAt(int index) {
        return startMillis + index * stepMillis;
    }

    private double[] values(ExportedSeries series, Timeline timeline) {
        return IntStream.range(0, count)
                .mapToDouble(index -> valueAt(series, timeline, millisAt(index)).orElse(Double.NaN))
                .toArray();
    }

    private Optional<Double> valueAt(ExportedSeries series, Timeline timeline, long millis) {
        // An instant query is mostly for now, whose step is still open.
        Optional<ChartedStep> step = count == 1 ? timeline.latestAt(millis) : timeline.stepAt(millis);
        return switch (series) {
            case VALUE -> step.map(ChartedStep::value);
            case NORMAL_LOW -> step.map(ChartedStep::normalLow);
            case NORMAL_HIGH -> step.map(ChartedStep::normalHigh);
            default -> timeline.bandAt(millis).map(series::in);
        };
    }
}
