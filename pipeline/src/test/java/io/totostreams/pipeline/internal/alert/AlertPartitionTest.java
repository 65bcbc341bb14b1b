package io.totostreams.pipeline.internal.alert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.pipeline.internal.detect.Anomaly;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.detect.Shape;
import io.totostreams.pipeline.internal.legacy.alert.FormerAlerts;
import io.totostreams.pipeline.internal.store.StoreDump;
import io.totostreams.pipeline.internal.view.SeriesDetail;
import io.totostreams.pipeline.internal.view.SeriesSearch;
import io.totostreams.pipeline.internal.view.SeriesSummary;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import org.junit.jupiter.api.Test;

/** One partition of alerts, on a store in memory and a wall clock that the test moves. */
class AlertPartitionTest {
    private static final long START = Instant.parse("2026-03-01T00:00:00Z").toEpochMilli();
    private static final long MINUTE = 60_000;
    private static final Subject SUBJECT = new Subject("default", "m{a=\"b/c\"}", "m", Map.of("a", "b/c"));

    private final AlertRig rig = new AlertRig(START, "jobs.0.alerts.noData=10m", "expireAfter=2h");
    private final List<AlertRecord> alerts = rig.alerts;

    @Property(tries = 20, seed = "40", shrinking = ShrinkingMode.OFF)
    void alertsDoNotDependOnRestarts(@ForAll long seed) {
        AlertPartitionTest inOrder = withBreach();
        inOrder.live(0, 400, AlertPartitionTest::twoSpikes);
        AlertPartitionTest mixed = withBreach();
        Random random = new Random(seed);
        for (int minute = 0; minute < 400; minute++) {
            mixed.live(minute, minute + 1, AlertPartitionTest::twoSpikes);
            if (random.nextInt(20) == 0) {
                mixed.rig.restart();
            }
        }

        assertThat(inOrder.events())
                .containsExactly(
                        "+anomaly@200", "+breach@201", "-anomaly@203", "-breach@216", "+anomaly@390", "-anomaly@393");
        assertThat(mixed.alerts).isEqualTo(inOrder.alerts);
        assertThat(mixed.detail()).usingRecursiveComparison().isEqualTo(inOrder.detail());
    }

    @Test
    void historyPagesNobodyUnlessItsAlertIsStillOpenInThePresent() {
        rig.now = START + 420 * MINUTE;
        IntStream.range(0, 410).forEach(minute -> take(minute, minute >= 390 ? -50 : twoSpikes(minute)));

        assertThat(events())
                .containsExactly(
                        "+anomaly@200 replayed", "-anomaly@203 replayed", "+anomaly@390 replayed", "+anomaly@390");
        assertThat(detail().alerts()).extracting(AlertRecord::firing).containsExactly(false, true);
    }

    @Test
    void aBreachFromTheBacklogPagesAtTheFirstStepOfThePresent() {
        rig.now = START + 77 * MINUTE;
        rig.start("jobs.0.alerts.breach.above=-5", "alerts.maxAge=1m", "jobs.0.alerts.anomalies=false");
        IntStream.range(0, 75).forEach(minute -> take(minute, minute < 63 ? -10 : 0));
        assertThat(events()).containsExactly("+breach@64 replayed");

        IntStream.range(75, 77).forEach(minute -> take(minute, 0));

        assertThat(events()).containsExactly("+breach@64 replayed", "+breach@64");
        assertThat(alerts.get(1).summary()).isEqualTo("is expected to be above -5 already at 1 Mar 01:12 UTC");
    }

    @Test
    void theClockNoticesALiveSeriesFallSilentButNotWhileWeAreBehind() {
        live(0, 10, minute -> 0);
        pass(60, Duration.ofMinutes(5));
        pass(10, Duration.ZERO);
        assertThat(alerts).isEmpty();

        pass(3, Duration.ZERO);
        assertThat(events()).containsExactly("+no_data@20");
        assertThat(views().openAlerts()).isEqualTo(alerts);

        rig.partition.take(forecast(80));
        live(83, 84, minute -> 0);
        assertThat(events()).containsExactly("+no_data@20", "-no_data@83");
    }

    @Test
    void everySeriesOfAMassOutageIsNoticed() {
        int series = 11_000;
        rig.now = START + MINUTE;
        for (int i = 0; i < series; i++) {
            Subject subject = new Subject("default", "m" + i, "m" + i, Map.of());
            rig.take(new ClosedStep(
                    subject, Instant.ofEpochMilli(rig.now - 1000), 1000, 1, false, null, 63, null, Verdict.NONE));
        }
        rig.restart();
        for (int sweep = 0; sweep < 28; sweep++) {
            rig.now += 25_000;
            rig.partition.sweep(rig.now);
        }

        assertThat(alerts).hasSize(series);
    }

    @Test
    void theEndOfAReplayIsNotSilence() {
        rig.now = START + 1000 * MINUTE;
        take(0, 0);
        pass(60, Duration.ZERO);

        assertThat(alerts).isEmpty();
    }

    @Test
    void anExpiredSeriesIsResolvedAndLeavesNothing() {
        live(0, 1500, minute -> 0);
        assertThat(detail().history()).hasSizeBetween(992, 1024);
        pass(140, Duration.ZERO);

        assertThat(alerts).extracting(AlertRecord::firing).containsExactly(true, false);
        assertThat(rig.store.size()).isZero();
    }

    @Test
    void aSeriesSaysHowFarItHasGot() {
        live(0, 20, minute -> 0);
        assertThat(search("B/C M").series())
                .extracting(SeriesSummary::status, SeriesSummary::steps)
                .containsExactly(tuple("warming_up", 44L));
        assertThat(search("other")).isEqualTo(new SeriesSearch.Found(1, 0, List.of()));

        live(20, 100, minute -> 0);
        rig.take(new ClosedStep(SUBJECT, time(90), MINUTE, 500, true, null, 0, null, Verdict.NONE));
        assertThat(detail().summary())
                .extracting(SeriesSummary::status, SeriesSummary::steps)
                .containsExactly("learning", 28L);
        assertThat(detail().history().get(90))
                .isEqualTo(new ChartedStep(START + 90 * MINUTE, 500, new Band(-1, 0, 1), null, null));
        assertThat(detail().accuracy().coverage()).isEqualTo(1);
    }

    @Test
    void correctionsPushNoStepOffTheChart() {
        live(0, 100, minute -> 0);

        for (int late = 0; late < 2000; late++) {
            rig.take(new ClosedStep(SUBJECT, time(late % 50), MINUTE, late, true, null, 0, null, Verdict.NONE));
        }

        assertThat(detail().history()).hasSize(100);
        assertThat(detail().history().get(49).value()).isEqualTo(1999);
    }

    /** The bytes were written by the first release, and must never be written again. */
    @Test
    void theStateOfTheFirstReleaseIsReadAndCarriedOn() throws IOException {
        AlertPartitionTest undisturbed = new AlertPartitionTest();
        undisturbed.live(0, 203, minute -> minute == 200 ? 50 : 0);
        migrateTheFirstRelease();
        rig.now = undisturbed.rig.now;
        rig.restart();
        assertThat(detail())
                .usingRecursiveComparison()
                .ignoringFields("alerts", "scope", "summary.status", "history.normalLow", "history.normalHigh")
                .isEqualTo(undisturbed.detail());
        assertThat(detail().alerts())
                .extracting(AlertRecord::firing, AlertRecord::startedAt)
                .containsExactly(tuple(true, time(200)));

        live(203, 220, minute -> 0);

        assertThat(events()).containsExactly("-anomaly@203");
        assertThat(alerts.get(0).startedAt()).isEqualTo(time(200));
    }

    @Test
    void anAnomalyOfTheFirstReleaseThatTheDetectorFindsTooDoesNotFireAgain() throws IOException {
        migrateTheFirstRelease();
        rig.restart();

        for (int minute = 203; minute < 390; minute++) {
            rig.take(step(minute, 50));
        }
        live(390, 400, minute -> minute < 393 ? 50 : 0);

        assertThat(rig.events(START))
                .filteredOn(event -> event.contains("anomaly"))
                .containsExactly("-anomaly@393");
        assertThat(alerts.get(alerts.size() - 1).startedAt()).isEqualTo(time(200));
    }

    private void migrateTheFirstRelease() throws IOException {
        FormerAlerts former =
                new FormerAlerts(rig.settings::job, id -> null, (group, key, value) -> rig.store.put(key, value));
        StoreDump.read("format-1/series.txt").forEach(entry -> former.take(entry.key(), entry.value()));
        former.finish();
    }

    private void live(int from, int to, IntToDoubleFunction offset) {
        for (int minute = from; minute < to; minute++) {
            rig.now = START + (minute + 1) * MINUTE;
            take(minute, offset.applyAsDouble(minute));
            rig.partition.sweep(rig.now);
        }
    }

    private void take(int minute, double offset) {
        rig.take(step(minute, offset), anomaly(minute, offset));
        if (minute >= 63 && minute % 8 == 7) {
            rig.partition.take(forecast(minute + 1));
        }
    }

    private void pass(int minutes, Duration behind) {
        for (long end = rig.now + minutes * MINUTE; rig.now < end; rig.now += 5000) {
            rig.partition.sweep(rig.now - behind.toMillis());
        }
    }

    private static AlertPartitionTest withBreach() {
        AlertPartitionTest test = new AlertPartitionTest();
        test.rig.start("jobs.0.alerts.breach.above=40");
        return test;
    }

    private static double twoSpikes(int minute) {
        return minute >= 200 && minute < 203 ? 50 : minute >= 390 && minute < 393 ? -50 : 0;
    }

    /** As the detector would have it, for an anomaly that began at minute 200 or 390. */
    private static Anomaly anomaly(int minute, double offset) {
        return offset == 0 && minute != 203 && minute != 393
                ? null
                : new Anomaly(
                        time(minute < 390 ? 200 : 390).toEpochMilli(),
                        minute == 200 || minute == 390,
                        Shape.HIGH,
                        Math.abs(offset) / 10,
                        -1,
                        1,
                        true,
                        true,
                        offset == 0 ? Resolution.RECOVERED : null);
    }

    private static Verdict verdict(int minute, double offset) {
        return minute < AlertRules.Anomaly.LEARNING_STEPS
                ? Verdict.LEARNING
                : new Verdict(null, -5.0, 5.0, Math.abs(offset) / 10, null);
    }

    private static ClosedStep step(int minute, double offset) {
        ClosedStep.Judge judge = minute < 64 ? null : new ClosedStep.Judge(time(minute - minute % 8), 0, minute % 8);
        return new ClosedStep(
                SUBJECT,
                time(minute),
                MINUTE,
                offset + Math.sin(minute),
                false,
                judge,
                Math.max(0, 63 - minute),
                null,
                verdict(minute, offset));
    }

    private static Forecast forecast(int origin) {
        double[][] quantiles = new double[9][16];
        IntStream.range(0, 9).forEach(level -> Arrays.fill(quantiles[level], (level - 4) / 4.0));
        return new Forecast(
                SUBJECT,
                time(origin),
                MINUTE,
                time(0),
                0,
                "model@1",
                Map.of(),
                Map.of(),
                quantiles,
                null,
                null,
                time(origin - 1),
                null,
                null);
    }

    private static Instant time(int minute) {
        return Instant.ofEpochMilli(START + minute * MINUTE);
    }

    private SeriesViews views() {
        return rig.views();
    }

    private SeriesSearch.Found search(String query) {
        return views().search(new SeriesSearch(query, null, SeriesSearch.Order.NAME, 10));
    }

    private SeriesDetail detail() {
        return views().detail(JobSeries.of(SUBJECT)).orElseThrow();
    }

    private List<String> events() {
        return alerts.stream()
                .map(alert -> (alert.firing() ? "+" : "-") + alert.kind() + "@"
                        + (alert.timestamp().toEpochMilli() - START) / MINUTE + (alert.replayed() ? " replayed" : ""))
                .toList();
    }

    @Test
    void olderHistoryThatComesLatePushesNoRecentStepOffTheChart() {
        IntStream.range(1500, 1700)
                .forEach(minute ->
                        rig.take(new ClosedStep(SUBJECT, time(minute), MINUTE, 1, false, null, 0, null, Verdict.NONE)));

        IntStream.range(0, 1500)
                .forEach(minute ->
                        rig.take(new ClosedStep(SUBJECT, time(minute), MINUTE, 2, true, null, 0, null, Verdict.NONE)));

        assertThat(detail().history())
                .hasSizeBetween(1024, 2048)
                .filteredOn(step -> step.value() == 1)
                .hasSize(200);
    }
}
