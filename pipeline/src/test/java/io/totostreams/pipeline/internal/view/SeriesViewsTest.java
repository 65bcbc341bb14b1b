package io.totostreams.pipeline.internal.view;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.alert.AlertRig;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the page and the exports are told of three series, which are forecast with different errors. */
class SeriesViewsTest {
    private static final long START = Instant.parse("2026-03-01T00:00:00Z").toEpochMilli();
    private static final long MINUTE = 60_000;
    private static final int STEPS = 40;
    private static final String CART = "http:requests{service=\"cart\"}";
    private static final String SEARCH = "http:requests{service=\"search\"}";
    private static final String QUEUE = "queue{owner=\"cart\"}";

    private final AlertRig rig = new AlertRig(START + STEPS * MINUTE);

    @BeforeEach
    void feed() {

        Map.of(CART, 125.0, SEARCH, 200.0, QUEUE, 101.0).forEach((series, value) -> {
            Subject subject = new JobSeries("default", series).subject();
            double[][] quantiles = new double[9][1000];
            Stream.of(quantiles).forEach(level -> Arrays.fill(level, 100));
            Instant origin = Instant.ofEpochMilli(START);
            rig.partition.take(new Forecast(
                    subject, origin, MINUTE, origin, 0, "m@1", Map.of(), Map.of(), quantiles, null, null, null, null,
                    null));
            IntStream.range(0, STEPS)
                    .forEach(step -> rig.take(new ClosedStep(
                            subject,
                            origin.plusMillis(step * MINUTE),
                            MINUTE,
                            value,
                            false,
                            new ClosedStep.Judge(origin, 0, step),
                            0,
                            null,
                            Verdict.NONE)));
        });
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "service=cart",
                "service: cart",
                "service:cart",
                "Service = \"cart\"",
                "service=ca",
                "http:requests cart"
            })
    void aTagIsFoundHoweverItIsWritten(String query) {
        assertThat(names(new SeriesSearch(query, null, SeriesSearch.Order.NAME, 10)))
                .containsExactly(CART);
    }

    @Test
    void seriesAreRankedByTheirErrorAsAShareOfTheirSize() {
        assertThat(names(new SeriesSearch("", null, SeriesSearch.Order.WORST_FIRST, 2)))
                .containsExactly(SEARCH, CART);
        assertThat(names(new SeriesSearch("", null, SeriesSearch.Order.BEST_FIRST, 1)))
                .containsExactly(QUEUE);
        assertThat(views().overview().worst())
                .extracting(SeriesSummary::relativeError)
                .startsWith(0.5, 0.2);
        assertThat(SeriesOverview.merge(List.of(views().overview(), views().overview()))
                        .statuses())
                .isEqualTo(Map.of("ok", 6L));
    }

    @Test
    void aSilentSeriesSaysSoAndItsForecastIsNotExported() {
        assertThat(exported()).hasSize(3);

        rig.now += 5 * MINUTE;

        assertThat(names(new SeriesSearch("", SeriesStatus.SILENT, SeriesSearch.Order.NAME, 10)))
                .hasSize(3);
        assertThat(views().overview().worst()).isEmpty();
        assertThat(exported()).isEmpty();
        assertThat(timelines())
                .hasSize(3)
                .allMatch(timeline -> timeline.stepAt(START).isPresent()
                        && timeline.bandAt(rig.now).isEmpty());
    }

    @Test
    void theSeriesOfARemovedJobAreRetiredAndNotExported() {
        rig.start("jobs.0.name=other");

        assertThat(views().overview().statuses()).isEqualTo(Map.of("retired", 3L));
        assertThat(exported()).isEmpty();
        assertThat(timelines()).isEmpty();
    }

    @Test
    void aRemovedJobsAlertsAreResolved() {
        rig.start("jobs.0.alerts.noData=1s");
        for (int second = 0; second < 300; second++) {
            rig.now += 1000;
            rig.partition.sweep(rig.now);
        }
        assertThat(views().openAlerts()).hasSize(3);

        rig.start("jobs.0.name=other");
        rig.alerts.clear();
        rig.now += 1000;
        rig.partition.sweep(rig.now);

        assertThat(views().openAlerts()).isEmpty();
        assertThat(rig.alerts).map(AlertRecord::resolution).containsExactly("expired", "expired", "expired");
    }

    private List<Timeline> timelines() {
        List<Timeline> timelines = new ArrayList<>();
        views().forEachTimeline((subject, timeline) -> timelines.add(timeline.get()));
        return timelines;
    }

    private List<String> exported() {
        List<String> series = new ArrayList<>();
        views().forEachBand((subject, band) -> series.add(subject.series()));
        return series;
    }

    private List<String> names(SeriesSearch search) {
        return views().search(search).series().stream()
                .map(SeriesSummary::series)
                .toList();
    }

    private SeriesViews views() {
        return rig.views();
    }
}
