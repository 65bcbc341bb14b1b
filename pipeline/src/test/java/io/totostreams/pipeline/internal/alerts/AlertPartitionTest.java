package io.totostreams.pipeline.internal.alerts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.rules.AlertRules;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.pipeline.internal.store.StoreDump;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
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

/** One partition of the alerts stage, on a store in memory and a wall clock that the test moves. */
class AlertPartitionTest {
    private static final long START = Instant.parse("2026-03-01T00:00:00Z").toEpochMilli();
    private static final long MINUTE = 60_000;
    private static final Subject SUBJECT = new Subject("default", "m{a=\"b/c\"}", "m", Map.of("a", "b/c"));

    private final MemoryStore store = new MemoryStore();
    private final List<AlertRecord> alerts = new ArrayList<>();
    private Settings settings = settings("jobs.0.alerts.noData=10m", "expireAfter=2h");
    private long now = START;
    private AlertPartition partition = restarted();

    @Property(tries = 20, seed = "40", shrinking = ShrinkingMode.OFF)
    void alertsDoNotDependOnWhichTopicIsAheadOrOnRestarts(@ForAll long seed) {
        AlertPartitionTest inOrder = withBreach();
        inOrder.live(0, 400, AlertPartitionTest::twoSpikes);
        AlertPartitionTest mixed = withBreach();
        Random random = new Random(seed);
        double lead = random.nextDouble(0.01, 0.5);
        int origin = 64;
        for (int minute = 0; minute < 400 || origin <= 400; ) {
            if (origin <= 400 && (minute == 400 || random.nextDouble() < lead)) {
                mixed.partition.take(forecast(origin), mixed.now);
                origin += 8;
            } else {
                mixed.partition.take(step(minute, twoSpikes(minute)), mixed.now);
                minute++;
            }
            mixed.partition = random.nextInt(50) == 0 ? mixed.restarted() : mixed.partition;
        }

        assertThat(inOrder.events())
                .containsExactly(
                        "+anomaly@200", "+breach@201", "-anomaly@203", "-breach@216", "+anomaly@390", "-anomaly@393");
        assertThat(mixed.alerts).isEqualTo(inOrder.alerts);
        assertThat(mixed.detail()).usingRecursiveComparison().isEqualTo(inOrder.detail());
    }

    @Test
    void historyPagesNobodyUnlessItsAlertIsStillOpenInThePresent() {
        now = START + 420 * MINUTE;
        IntStream.range(0, 410).forEach(minute -> take(minute, minute >= 390 ? -50 : twoSpikes(minute)));

        assertThat(events())
                .containsExactly(
                        "+anomaly@200 replayed", "-anomaly@203 replayed", "+anomaly@390 replayed", "+anomaly@390");
        assertThat(detail().alerts()).extracting(AlertRecord::firing).containsExactly(false, true);
    }

    @Test
    void aBreachFromTheBacklogPagesAtTheFirstStepOfThePresent() {
        settings = settings("jobs.0.alerts.breach.above=-5", "alerts.maxAge=1m");
        now = START + 77 * MINUTE;
        partition = restarted();
        IntStream.range(0, 75).forEach(minute -> take(minute, 0));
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

        partition.take(forecast(80), now);
        live(83, 84, minute -> 0);
        assertThat(events()).containsExactly("+no_data@20", "-no_data@83");
    }

    @Test
    void everySeriesOfAMassOutageIsNoticed() {
        int series = 11_000;
        now = START + MINUTE;
        for (int i = 0; i < series; i++) {
            Subject subject = new Subject("default", "m" + i, "m" + i, Map.of());
            partition.take(new ClosedStep(subject, Instant.ofEpochMilli(now - 1000), 1000, 1, false, null, 63), now);
        }
        partition = restarted();
        for (int sweep = 0; sweep < 28; sweep++) {
            now += 25_000;
            partition.sweep(now, now);
        }

        assertThat(alerts).hasSize(series);
    }

    @Test
    void theEndOfAReplayIsNotSilence() {
        now = START + 1000 * MINUTE;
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
        assertThat(store.size()).isZero();
    }

    @Test
    void aSeriesSaysHowFarItHasGot() {
        live(0, 20, minute -> 0);
        assertThat(search("B/C M").series())
                .extracting(SeriesSummary::status, SeriesSummary::steps)
                .containsExactly(tuple("warming_up", 44L));
        assertThat(search("other")).isEqualTo(new SeriesSearch.Found(1, 0, List.of()));

        live(20, 100, minute -> 0);
        partition.take(new ClosedStep(SUBJECT, time(90), MINUTE, 500, true, null, 0), now);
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
            partition.take(new ClosedStep(SUBJECT, time(late % 50), MINUTE, late, true, null, 0), now);
        }

        assertThat(detail().history()).hasSize(100);
        assertThat(detail().history().get(49).value()).isEqualTo(1999);
    }

    /** The bytes were written by the first release, and must never be written again. */
    @Test
    void theStateOfTheFirstReleaseIsReadAndCarriedOn() throws IOException {
        AlertPartitionTest undisturbed = new AlertPartitionTest();
        undisturbed.live(0, 203, minute -> minute == 200 ? 50 : 0);
        StoreDump.load("series.txt", store);
        now = undisturbed.now;
        partition = restarted();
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

    private void live(int from, int to, IntToDoubleFunction offset) {
        for (int minute = from; minute < to; minute++) {
            now = START + (minute + 1) * MINUTE;
            take(minute, offset.applyAsDouble(minute));
            partition.sweep(now, now);
        }
    }

    private void take(int minute, double offset) {
        partition.take(step(minute, offset), now);
        if (minute >= 63 && minute % 8 == 7) {
            partition.take(forecast(minute + 1), now);
        }
    }

    private void pass(int minutes, Duration behind) {
        for (long end = now + minutes * MINUTE; now < end; now += 5000) {
            partition.sweep(now, now - behind.toMillis());
        }
    }

    private static AlertPartitionTest withBreach() {
        AlertPartitionTest test = new AlertPartitionTest();
        test.settings = settings("jobs.0.alerts.breach.above=40");
        test.partition = test.restarted();
        return test;
    }

    private static double twoSpikes(int minute) {
        return minute >= 200 && minute < 203 ? 50 : minute >= 390 && minute < 393 ? -50 : 0;
    }

    /** As the detector would have it, for an anomaly that began at minute 200 or 390. */
    private static Verdict verdict(int minute, double offset) {
        if (minute < AlertRules.Anomaly.LEARNING_STEPS) {
            return Verdict.LEARNING;
        }
        Verdict.Anomaly anomaly = new Verdict.Anomaly(
                time(minute < 390 ? 200 : 390),
                "high",
                Math.abs(offset) / 10,
                -1,
                1,
                true,
                true,
                offset == 0 ? "recovered" : null);
        return new Verdict(
                null, -5.0, 5.0, anomaly.score(), offset != 0 || minute == 203 || minute == 393 ? anomaly : null);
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
                null);
    }

    private static Instant time(int minute) {
        return Instant.ofEpochMilli(START + minute * MINUTE);
    }

    private static Settings settings(String... assignments) {
        SettingsTree tree = new SettingsTree(Map.of());
        List.of(assignments).forEach(tree::set);
        return Settings.of(tree);
    }

    private AlertPartition restarted() {
        return new AlertPartition(
                new AlertContext(settings, new Calendar(), store, signal -> {
                    if (signal instanceof Signal.Change change) {
                        alerts.add(change.alert());
                    }
                }),
                now);
    }

    private SeriesViews views() {
        return new SeriesViews(settings, new Calendar(), List.of(store), now);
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
                        partition.take(new ClosedStep(SUBJECT, time(minute), MINUTE, 1, false, null, 0), now));

        IntStream.range(0, 1500)
                .forEach(
                        minute -> partition.take(new ClosedStep(SUBJECT, time(minute), MINUTE, 2, true, null, 0), now));

        assertThat(detail().history())
                .hasSizeBetween(1024, 2048)
                .filteredOn(step -> step.value() == 1)
                .hasSize(200);
    }
}
