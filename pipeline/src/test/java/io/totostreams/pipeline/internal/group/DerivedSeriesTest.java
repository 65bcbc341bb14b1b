package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.Route;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.runner.FileRunner;
import io.totostreams.pipeline.internal.runner.JobGroups;
import io.totostreams.pipeline.internal.series.TimeOrder;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DerivedSeriesTest {
    private static final String TRAFFIC = "sum by (service) (rate(requests_total[5m]))";
    private static final int SCRAPES_PER_MINUTE = 4;

    @Test
    void aSumOfRatesStaysLevelWhilePodsComeAndGoAndOnlyTheSumIsHeld() {
        Rig rig = rig(TRAFFIC);
        for (int scrape = 0; scrape < 120 * SCRAPES_PER_MINUTE; scrape++) {
            // Five pods at a time. Each lives for ten minutes, and its successor starts from zero.
            for (int slot = 0; slot < 5; slot++) {
                int age = (scrape + 8 * slot) % 40;
                int life = (scrape + 8 * slot) / 40;
                scrape(rig, pod(slot + "-" + life), scrape, 30.0 * age + 15);
                if (age == 0 && scrape > 0) {
                    scrape(rig, pod(slot + "-" + (life - 1)), scrape, Double.NaN);
                }
            }
            rig.work();
        }

        assertThat(rig.history).allSatisfy(step -> {
            assertThat(step.subject().series()).isEqualTo("d{service=\"cart\"}");
            assertThat(step.value()).isCloseTo(10, within(0.3));
            assertThat(step.unit()).isEqualTo("/s");
        });
        // It starts once the window is full, and then misses no step.
        assertThat(rig.closedMinutes())
                .isEqualTo(LongStream.range(5, 119).boxed().toList());
        assertThat(rig.forecasts).isNotEmpty();
        assertThat(rig.counts.series()).isOne();
    }

    @Test
    void countersThatShareAKeyKeepTheirOwnTotals() {
        Rig rig = rig("sum(rate(requests_total[1m]))");
        for (int scrape = 0; scrape < 24; scrape++) {
            for (int pod = 0; pod < 3; pod++) {
                // The second differs from the first in a dropped tag, and the third in its scope.
                RoutedPoint point = new RoutedPoint(
                        SeriesId.parse("requests_total"),
                        Kind.COUNTER,
                        Reading.of(Rig.START + 15_000L * scrape + pod, 50_000.0 * pod + 150 * scrape),
                        new Source("in", 0, 0, new byte[0]),
                        "",
                        new OtlpSource(List.of(pod == 2 ? "b" : "a", "none", "none")));
                Route.of(point, pod % 2, true, rig.settings.jobs())
                        .forEach(delivery -> rig.send(delivery.group(), delivery.routed()));
            }
        }
        rig.waitQuietly(100_000);

        assertThat(rig.history)
                .hasSizeGreaterThan(3)
                .allSatisfy(step -> assertThat(step.value()).isCloseTo(30, within(1e-6)));
    }

    @Test
    void aRatioWithNothingBeneathItIsMissing() {
        Rig rig = rig("sum(increase(errors_total[1m])) / sum(increase(requests_total[1m]))");
        for (int scrape = 0; scrape <= 6 * SCRAPES_PER_MINUTE; scrape++) {
            // Nothing is counted in the fourth minute.
            double total = 100 + Math.min(scrape, 11) + Math.max(0, scrape - 15);
            scrape(rig, "errors_total", scrape, total);
            scrape(rig, "requests_total", scrape, 4 * total);
        }
        rig.waitQuietly(100_000);

        assertThat(rig.closedMinutes()).containsExactly(1L, 2L, 4L, 5L);
        assertThat(rig.history).allMatch(step -> step.value() == 0.25);
    }

    @Test
    void aStepWaitsForASenderThatIsBehindButNotForEver() {
        Rig rig = rig("sum(load)");
        scrapes(rig, "load{pod=\"a\"}", 0, 12, 1);
        scrapes(rig, "load{pod=\"b\"}", 0, 12, 2);
        rig.work();
        scrapes(rig, "load{pod=\"a\"}", 12, 24, 1);
        rig.waitQuietly(10_000);
        assertThat(rig.closedMinutes()).containsExactly(1L, 2L);

        scrapes(rig, "load{pod=\"b\"}", 12, 20, 2);
        rig.restart();
        rig.waitQuietly(10_000);
        assertThat(rig.history).extracting(ClosedStep::value).containsExactly(3.0, 3.0, 3.0, 3.0);

        rig.waitQuietly(100_000);
        assertThat(rig.history).extracting(ClosedStep::value).containsExactly(3.0, 3.0, 3.0, 3.0, 1.0);
    }

    @Test
    void aStepInWhichAllInputsWereCutOffHasNoValueAndTheGapIsBridged() {
        Rig rig = rig("sum(rate(requests_total[2m]))");
        for (int scrape = 0; scrape < 40; scrape++) {
            if (scrape < 17 || scrape > 25) {
                scrape(rig, "requests_total", scrape, 1000 + 150.0 * scrape);
            }
        }
        rig.waitQuietly(100_000);

        assertThat(rig.closedMinutes()).containsExactly(2L, 3L, 6L, 7L, 8L, 9L);
        assertThat(rig.history).allSatisfy(step -> assertThat(step.value()).isCloseTo(10, within(1e-9)));
    }

    @Test
    void deltasAreAddedUpAndARepeatCountsOnce() {
        Rig rig = rig("sum(increase(hits[2m]))");
        for (int scrape = 0; scrape < 16; scrape++) {
            for (int serial : new int[] {1, 2, 2}) {
                rig.send(0, "hits", Kind.DELTA, new Reading(Rig.START + 15_000L * scrape, serial, 3, 0));
            }
        }
        rig.waitQuietly(100_000);

        assertThat(rig.history).extracting(ClosedStep::value).containsExactly(48.0, 48.0, 48.0);
    }

    @Test
    void nothingIsLeftOfASeriesThatExpiresOrLeavesTheSettings() {
        Rig rig = rig("sum(load)", "expireAfter=1h");
        rig.turnAlertsOff();
        scrapes(rig, "load", 0, 20, 1);
        rig.waitQuietly(100_000);
        assertThat(rig.history).isNotEmpty();
        rig.waitQuietly(Duration.ofHours(2).toMillis());
        assertThat(rig.store.size()).isZero();

        scrapes(rig, "load", 100, 120, 1);
        rig.start("expireAfter=1h");
        rig.waitQuietly(Duration.ofHours(2).toMillis());
        assertThat(rig.store.size()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4})
    void aStreamInAnyOrderOfArrivalAndWithRestartsEqualsTheFile(int seed) {
        Random random = new Random(seed);
        Rig rig = rig(
                "sum by (service) (rate(requests_total[3m])) / avg by (service) (load)",
                "jobs.0.match.metric=*",
                "jobs.0.match.tags.pod=''",
                "jobs.0.groupBy=[]",
                "jobs.0.context=64",
                "jobs.0.interval=" + (seed % 2 + 1) + "m");
        List<RawSeries> file = pods(random);
        List<Runnable> backlog = new ArrayList<>();
        Runnable drain = () -> {
            Collections.shuffle(backlog, random);
            backlog.forEach(Runnable::run);
            backlog.clear();
            if (random.nextBoolean()) {
                rig.restart();
            }
            rig.work();
        };
        TimeOrder.forEach(file, (series, millis, value) -> {
            backlog.add(() -> rig.send(random.nextInt(3), file.get(series).name(), millis, value));
            if (random.nextInt(200) == 0) {
                drain.run();
            }
        });
        drain.run();
        rig.waitQuietly(100_000);

        List<String> steps = new ArrayList<>();
        List<String> origins = new ArrayList<>();
        FileRunner.Listener listener = new FileRunner.Listener() {
            @Override
            public void history(ClosedStep step) {
                steps.add(text(step));
            }

            @Override
            public void forecast(Forecast forecast, boolean fromCache) {
                origins.add(forecast.subject().series() + forecast.origin());
            }
        };
        JobGroups.of(rig.settings.jobs().get(0), file)
                .forEach(group -> group.stream(rig.model.newEngine(0), Long.MIN_VALUE, 0, listener, () -> {}));
        assertThat(steps).hasSizeGreaterThan(100);
        assertThat(rig.history).map(DerivedSeriesTest::text).containsExactlyInAnyOrderElementsOf(steps);
        assertThat(rig.forecasts)
                .map(forecast -> forecast.subject().series() + forecast.origin())
                .isNotEmpty()
                .containsExactlyInAnyOrderElementsOf(origins);
    }

    /** Counters that reset, and gauges, of pods that start and stop at random. */
    private static List<RawSeries> pods(Random random) {
        List<RawSeries> file = new ArrayList<>();
        for (String service : List.of("cart", "search")) {
            for (int pod = 0; pod < 3; pod++) {
                String tags = "{pod=\"" + pod + "\",service=\"" + service + "\"}";
                int from = pod == 0 ? 0 : random.nextInt(300);
                long[] times = LongStream.range(from, pod == 0 ? 600 : from + random.nextInt(300))
                        .map(scrape -> Rig.START + 15_000 * scrape + random.nextInt(900))
                        .toArray();
                file.add(new RawSeries(
                        "requests_total" + tags,
                        times,
                        IntStream.range(0, times.length)
                                .mapToDouble(i -> 20 * (i % 97) + random.nextInt(20))
                                .toArray()));
                file.add(new RawSeries(
                        "load" + tags, times, random.doubles(times.length, 1, 2).toArray()));
            }
        }
        return file;
    }

    private static String text(ClosedStep step) {
        return step.subject().series() + step.timestamp() + " " + step.value() + " " + step.correction();
    }

    private static Rig rig(String expression, String... more) {
        return new Rig(Stream.concat(
                        Stream.of("derived.0.name=d", "derived.0.expr=" + expression, "jobs.0.match.metric=d"),
                        Stream.of(more))
                .toArray(String[]::new));
    }

    private static String pod(String name) {
        return "requests_total{pod=\"" + name + "\",service=\"cart\"}";
    }

    private static void scrapes(Rig rig, String series, int from, int to, double value) {
        IntStream.range(from, to).forEach(scrape -> scrape(rig, series, scrape, value));
    }

    private static void scrape(Rig rig, String series, int scrape, double value) {
        rig.send(0, series, Rig.START + 15_000L * scrape + 7000, value);
    }
}
