package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class KindsTest {
    private static final Grid MINUTES = new Grid(Interval.parse("1m"), ZoneOffset.UTC);

    private final Rig rig = new Rig("jobs.0.interval=1m");

    @Test
    void aCounterBecomesARatePerSecondAcrossResets() {
        double[] totals = {1e12, 1e12 + 60, 1e12 + 180, 30, 90};
        for (int minute = 0; minute < totals.length; minute++) {
            send(Kind.COUNTER, minute, totals[minute]);
        }
        // Either it restarted and has counted past its old total, or its scraper restarted.
        rig.send(0, "m", Kind.COUNTER, new Reading(Rig.START + 300_000, 0, 600, Rig.START + 250_000));
        send(Kind.COUNTER, 7, 840);

        assertThat(steps())
                .containsExactly(entry(1L, 1.0), entry(2L, 2.0), entry(3L, 0.5), entry(4L, 1.0), entry(7L, 2.0));
    }

    @Test
    void deltasAreSummedAndARepeatCountsOnce() {
        for (int serial : new int[] {1, 2, 1, 2}) {
            rig.send(0, "m", Kind.DELTA, new Reading(Rig.START, serial, 5, 0));
            rig.restart();
        }
        assertThat(steps()).containsExactly(entry(0L, 10.0));
    }

    @ParameterizedTest
    @ValueSource(strings = {"COUNTER", "DELTA"})
    void anyOrderWithRepeatsAndRestartsGivesTheFilesSteps(Kind kind) {
        Random random = new Random(3);
        long[] times = random.longs(400, 0, 3000)
                .map(tick -> Rig.START + 4000 * tick + (tick > 2000 ? 3_000_000 : 0))
                .sorted()
                .toArray();
        double[] values = IntStream.range(0, times.length)
                .mapToDouble(i -> i % 90 * 7 + random.nextInt(7))
                .toArray();
        List<Integer> order = new ArrayList<>(
                IntStream.range(0, 500).map(i -> i % times.length).boxed().toList());
        Collections.shuffle(order, random);
        for (int i : order) {
            rig.send(random.nextInt(6), "m", kind, Reading.of(times[i], values[i]));
            if (random.nextInt(50) == 0) {
                rig.restart();
            }
        }

        RawSeries file = kind.steps(new RawSeries("m", times, values), MINUTES);
        assertThat(steps().values())
                .containsExactlyElementsOf(Arrays.stream(file.values()).boxed().toList());
        assertThat(rig.rejections).isEmpty();
    }

    @Test
    void aLateReadingCorrectsItsStepAndTheNextUntilItIsTooOld() {
        rig.turnAlertsOff();
        IntStream.range(0, 200)
                .filter(minute -> minute != 100 && minute != 190)
                .forEach(minute -> send(Kind.COUNTER, minute, 60 * minute));
        assertThat(steps()).containsEntry(191L, 1.0);

        send(Kind.COUNTER, 190, 60 * 189);
        send(Kind.COUNTER, 100, 6000);
        assertThat(steps()).containsEntry(190L, 0.0).containsEntry(191L, 2.0);
        assertThat(rig.rejections).containsExactly(Rejection.TOO_OLD);
        assertThat(rig.store.size()).isLessThan(110);

        rig.waitQuietly(Duration.ofDays(30).toMillis());
        assertThat(rig.store.size()).isZero();
    }

    @Test
    void onlyTheJobCanChangeTheKindOfASeries() {
        send(Kind.GAUGE, 0, 1000);
        send(Kind.COUNTER, 1, 1060);
        assertThat(rig.rejections).containsExactly(Rejection.WRONG_KIND);
        assertThat(steps()).containsExactly(entry(0L, 1000.0));

        rig.start("jobs.0.interval=1m", "jobs.0.counters=*", "jobs.0.gauges=other");
        IntStream.range(2, 40).forEach(minute -> send(Kind.GAUGE, minute, 1000 + 120 * minute));
        assertThat(steps()).containsEntry(3L, 2.0);
        assertThat(rig.forecasts.get(0).quantiles()[4][0]).isCloseTo(2, within(1.0));
    }

    @Test
    void forecastsStayAboveZeroUntilAValueIsNegativeAndWithinAJobsBounds() {
        IntStream.range(0, 40).forEach(minute -> send(Kind.GAUGE, minute, minute % 5 == 0 ? 100 : 0));
        assertThat(newestForecast().getMin()).isZero();

        send(Kind.GAUGE, 40, -1);
        rig.restart();
        IntStream.range(41, 56).forEach(minute -> send(Kind.GAUGE, minute, minute % 5 == 0 ? 100 : 0));
        assertThat(newestForecast().getMin()).isNegative();

        rig.start("jobs.0.interval=1m", "jobs.0.bounds.min=10", "jobs.0.bounds.max=11");
        IntStream.range(56, 72).forEach(minute -> send(Kind.GAUGE, minute, minute % 5 == 0 ? 100 : 0));
        assertThat(newestForecast())
                .extracting(DoubleSummaryStatistics::getMin, DoubleSummaryStatistics::getMax)
                .containsExactly(10.0, 11.0);
    }

    @Test
    void seriesPastTheLimitAreRejectedUntilOthersExpire() {
        rig.start("maxSeries=2", "expireAfter=1h");
        Stream.of("a", "b", "c", "a").forEach(series -> rig.send(series, 0, 1));
        rig.restart();
        rig.send("c", 1, 1);
        assertThat(rig.rejections).containsExactly(Rejection.TOO_MANY_SERIES, Rejection.TOO_MANY_SERIES);

        rig.waitQuietly(Duration.ofHours(2).toMillis());
        rig.send("c", 2, 1);
        assertThat(rig.rejections).hasSize(2);
        assertThat(rig.counts.series()).isEqualTo(1);
    }

    @Test
    void inferredWeeksStartOnTheDayOfTheData() {
        rig.start();
        IntStream.range(-12, 0).forEach(week -> rig.send("m", week * 7 * 1440, 1));
        rig.work();
        rig.restart();
        rig.send("m", 0, 1);
        assertThat(steps()).hasSize(13).containsKey(0L);
    }

    private void send(Kind kind, int minute, double value) {
        rig.send(0, "m", kind, Reading.of(Rig.START + 60_000L * minute, value));
    }

    private Map<Long, Double> steps() {
        rig.waitQuietly(10_000);
        return rig.history.stream()
                .collect(Collectors.toMap(
                        step -> Rig.minute(step.timestamp()),
                        ClosedStep::value,
                        (old, correction) -> correction,
                        TreeMap::new));
    }

    private DoubleSummaryStatistics newestForecast() {
        rig.waitQuietly(10_000);
        return Arrays.stream(rig.forecasts.get(rig.forecasts.size() - 1).quantiles())
                .flatMapToDouble(Arrays::stream)
                .summaryStatistics();
    }

    @Test
    void aTypeThatIsAnnouncedLateStartsItsSeriesAfreshOnceAndRejectsNothing() {
        Rig late = new Rig("jobs=[{interval: 1m, context: 64, horizon: 8}]");
        for (int minute = 0; minute < 90; minute++) {
            // After an hour, another sender says otherwise.
            Kind kind = minute >= 30 && minute < 60 ? Kind.COUNTER : Kind.GAUGE;
            late.send(new RoutedPoint(
                    SeriesId.parse("faults"),
                    kind,
                    Reading.of(Rig.START + 60_000L * minute, 120.0 * minute),
                    new Source("metrics", 0, 0, new byte[0]),
                    "",
                    OtlpSource.NONE,
                    minute < 30 ? KindSource.GUESSED : KindSource.ANNOUNCED,
                    0));
            late.work();
            late.restart();
        }
        late.waitQuietly(100_000);

        assertThat(late.rejections).isEmpty();
        assertThat(late.history)
                .filteredOn(step -> Rig.minute(step.timestamp()) >= 30)
                .hasSize(59)
                .allMatch(step -> step.value() == 2);
    }
}
