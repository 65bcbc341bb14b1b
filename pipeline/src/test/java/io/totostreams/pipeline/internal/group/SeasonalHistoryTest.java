package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.pipeline.internal.runner.Backtest;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import io.totostreams.pipeline.internal.runner.StreamOracle;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The seasonal history as a stream stores it. */
class SeasonalHistoryTest {
    private static final int DAY = 1440;

    private final Random random = new Random(2);

    /** From 15 March, so across Paris' change of the clocks on the 29th. */
    @Test
    void overThreeWeeksACachedStreamEqualsAnUncachedFileWhateverItsRestartsLatePointsAndExclusions() {
        Rig rig = new Rig(
                "jobs=[{interval: 1m, timeZone: Europe/Paris, context: 256, horizon: 24, refresh: 88, exclude: [test]}]");
        List<double[]> sent = new ArrayList<>();
        for (int part = 0; part < 7; part++) {
            rig.forecasts.clear();
            int from = (14 + 3 * part) * DAY + 30;
            if (part > 0) {
                // A late point from before midnight, and an event that is announced two days after it happened.
                send(rig, sent, from - 200, 900);
                rig.plan("k" + part, "test", Map.of(), from - 2 * DAY, from - 2 * DAY + 200, 1);
                rig.plan("near" + part, "test", Map.of(), from - 50, from - 30, 1);
            }
            for (int minute = from; minute < from + 3 * DAY; minute++) {
                if (minute % 5000 > 300) {
                    send(rig, sent, minute, minute % 3001 == 0 ? 1e15 : minute % 4000 < 60 ? 0 : daily(minute));
                }
                if (minute % 500 == 0) {
                    rig.work();
                }
            }
            rig.waitQuietly(5000);
            if (part % 2 == 1) {
                rig.restart();
            }
            assertSameAsAFile(rig, sent);
        }
        assertThat(rig.fromCache).isPositive();
    }

    @Test
    void aCycleOfItsOwnIsFoundAsInAFileEndsItsPagesAndIsDroppedWhenItStops() {
        Rig rig = new Rig("jobs=[{interval: 5m, context: 64, horizon: 24, refresh: 24}]");
        List<double[]> sent = new ArrayList<>();
        List<String> cycles = new ArrayList<>();
        int period = 29 * 60;

        for (int part = 0; part < 7; part++) {
            rig.forecasts.clear();
            if (part > 0) {
                send(rig, sent, 4 * part * DAY - 200, 700);
            }
            for (int minute = 4 * part * DAY; minute < 4 * (part + 1) * DAY; minute += 5) {
                double leak = part < 5 ? 600.0 * (minute % period) / period : 300;
                send(rig, sent, minute, 500 + leak + 10 * random.nextGaussian());
            }
            rig.waitQuietly(5000);
            rig.restart();

            assertSameAsAFile(rig, sent);
            cycles.add(rig.forecasts.get(rig.forecasts.size() - 1).cycle());
            assertThat(rig.longView("default/m", "m").cycle()).isEqualTo(cycles.get(part));
        }

        assertThat(cycles).startsWith(null, "29h", "29h", "29h", "29h").last().isNull();
        assertThat(rig.alerts)
                .map(alert -> Rig.minute(alert.startedAt()) / DAY)
                .isNotEmpty()
                .noneMatch(day -> day >= 7 && day < 20);
    }

    @Test
    void aDaysNormsAndBaselineOutliveARestartAndNotACorrectionOfTheDayBefore() {
        Rig rig = new Rig("jobs=[{interval: 15m, context: 64, horizon: 8, refresh: 8}]");
        Supplier<List<byte[]>> notes = () -> {
            List<byte[]> found = new ArrayList<>();
            rig.store.scan(new byte[] {'N'}, new byte[] {'O'}, entry -> found.add(entry.value()));
            return found;
        };
        IntConsumer sendUpTo = end -> {
            IntStream.range(rig.history.size(), end).forEach(step -> rig.send("m", 15 * step, daily(15 * step)));
            rig.waitQuietly(5000);
        };
        sendUpTo.accept(6 * 96 + 16);
        List<byte[]> before = notes.get();
        int forecasts = rig.forecasts.size();

        rig.restart();
        sendUpTo.accept(6 * 96 + 40);

        assertThat(rig.forecasts).hasSizeGreaterThan(forecasts);
        // The very same arrays, so nothing was worked out again.
        assertThat(notes.get())
                .hasSize(4)
                .zipSatisfy(before, (now, then) -> assertThat(now).isSameAs(then));

        rig.restart();
        rig.send("m", 6 * DAY - 15, 5000);
        // All but the look for a cycle, which ended earlier, and the list of where each note ends.
        assertThat(notes.get()).hasSize(2).allMatch(note -> note.length < 100);
    }

    @Test
    void seriesTakeTurnsToLearnTheirDayAndNoneDoesSoAsAnEditionBegins() {
        Rig rig = new Rig("jobs=[{interval: 1m, context: 256, horizon: 8, refresh: 8}]");
        List<String> names = List.of("a", "b", "c", "d");
        int evening = 4 * DAY - 180;
        IntStream.range(0, evening).forEach(minute -> names.forEach(name -> rig.send(name, minute, daily(minute))));
        rig.work();

        // By identity, so that a note which is worked out again counts as new.
        Set<byte[]> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        List<Integer> learnedAt = new ArrayList<>();
        for (int minute = evening; minute < evening + 400; minute++) {
            for (String name : names) {
                rig.send(name, minute, daily(minute));
            }
            rig.work();
            int since = minute - evening;
            rig.store.scan(new byte[] {'N'}, new byte[] {'O'}, note -> {
                if (seen.add(note.value()) && since > 0 && note.value().length > 100) {
                    learnedAt.add(since);
                }
            });
        }

        // Norms and a baseline for each series: once before midnight, and once in the three hours after it.
        assertThat(learnedAt).hasSize(16).allMatch(minute -> minute % 180 >= 10 && minute < 360);
        assertThat(learnedAt.subList(0, 8)).allMatch(minute -> minute < 180);
        assertThat(learnedAt.stream().map(minute -> minute / 30).distinct()).hasSizeGreaterThan(5);

        // The early edition does not read the evening, and so outlives a correction of it.
        rig.restart();
        List<byte[]> left = new ArrayList<>();
        rig.store.scan(new byte[] {'N'}, new byte[] {'O'}, note -> left.add(note.value()));
        assertThat(left).hasSize(6 * names.size());
        rig.send("a", 4 * DAY - 1, 5000);
        left.clear();
        rig.store.scan(new byte[] {'N'}, new byte[] {'O'}, note -> left.add(note.value()));
        assertThat(left).hasSize(6 * names.size() - 2);
    }

    @Test
    void fiveWeeksAreBoundedOutliveAGapAndGoWithTheirSeries() {
        Rig rig = new Rig("jobs=[{interval: 5m, context: 64, horizon: 8, refresh: 4096}]");
        rig.turnAlertsOff();
        for (int minute = 0; minute < 45 * DAY; minute += 5) {
            rig.send("m", minute, daily(minute));
            if (minute % 1000 == 0) {
                rig.work();
            }
        }
        AtomicLong bytes = new AtomicLong();
        rig.store.scan(
                new byte[] {'B'},
                new byte[] {'C'},
                entry -> bytes.addAndGet(entry.key().length + entry.value().length));
        assertThat(bytes.get()).isBetween(80_000L, 96_000L);

        rig.waitQuietly(Duration.ofDays(10).toMillis());
        rig.start("jobs=[{interval: 5m, context: 64, horizon: 144, refresh: 1}]");
        rig.forecasts.clear();
        rig.send("m", 55 * DAY, daily(0));
        rig.waitQuietly(5000);
        Forecast back = rig.forecasts.get(rig.forecasts.size() - 1);
        assertThat(back.quantiles()[4][143]).isCloseTo(1500, within(50.0));
        assertThat(back.seasonalHistoryStart())
                .isEqualTo(Instant.ofEpochMilli(Rig.START).plus(Duration.ofDays(20)));

        rig.waitQuietly(Duration.ofDays(36).toMillis());
        assertThat(rig.store.size()).isZero();
    }

    @Test
    void itStartsWithTheFirstPointAndOutlivesARunWithoutIt() {
        String job = "jobs=[{interval: 1h, context: 16, horizon: 24, refresh: 8%s}]";
        Rig rig = new Rig(job.formatted(""));
        rig.turnAlertsOff();
        for (int hour = 5; hour < 8 * 24; hour++) {
            if (hour == 6 * 24 || hour == 7 * 24) {
                rig.start(job.formatted(hour == 6 * 24 ? ", seasonalHistory: 'off'" : ""));
            }
            rig.send("m", 60 * hour, daily(60 * hour));
            rig.work();
        }

        assertThat(rig.forecasts)
                .map(Forecast::seasonalHistoryStart)
                .containsOnly(Instant.ofEpochMilli(Rig.START).plus(Duration.ofHours(5)), null)
                .last()
                .isNotNull();

        rig.start(job.formatted(", seasonalHistory: 'off'"));
        rig.waitQuietly(Duration.ofHours(2).toMillis());
        rig.waitQuietly(Duration.ofDays(36).toMillis());
        assertThat(rig.store.size()).isZero();
    }

    @Test
    void aBreachWithinAWeekTellsADiskThatFillsFromOneThatIsCleaned() {
        Rig rig = new Rig(
                "jobs=[{interval: 15m, context: 64, horizon: 8, refresh: 16, alerts: {anomalies: false, breach: {above: 90, within: 7d}}}]");
        for (int minute = 0; minute < 16 * DAY; minute += 15) {
            double logs = 8.0 * (minute % DAY) / DAY + 0.05 * random.nextGaussian();
            rig.send("cleaned", minute, 78 + logs);
            rig.send("filling", minute, 82 - 1.5 * (18 * DAY - minute) / DAY + logs);
        }
        rig.waitQuietly(5000);

        assertThat(rig.alerts).singleElement().satisfies(alert -> {
            assertThat(alert.subject().series()).isEqualTo("filling");
            assertThat(Rig.minute(alert.timestamp())).isBetween(10L * DAY, 13L * DAY);
            assertThat(Rig.minute(alert.breachAt())).isBetween(17L * DAY, 20L * DAY);
        });
        assertThat(rig.outlooks)
                .isNotEmpty()
                .allMatch(outlook -> outlook.intervalMs() == 3_600_000 && outlook.quantiles()[4].length == 168);
    }

    private static void send(Rig rig, List<double[]> sent, int minute, double value) {
        sent.add(new double[] {minute, value});
        rig.send("m", minute, value);
    }

    private double daily(int minute) {
        return 1000 - 500 * Math.cos(2 * Math.PI * minute / DAY) + 10 * random.nextGaussian();
    }

    private static void assertSameAsAFile(Rig rig, List<double[]> sent) {
        RawSeries file = new RawSeries(
                "m",
                sent.stream()
                        .mapToLong(point -> Rig.START + 60_000 * (long) point[0])
                        .toArray(),
                sent.stream().mapToDouble(point -> point[1]).toArray());
        JobGroup one = JobGroups.of(rig.settings.jobs().get(0), List.of(file)).get(0);
        FileGroup group = one.group().with(new Covariates(List.of(), one.group().grid(), Map.of(), rig.calendar));
        long[] origins = rig.forecasts.stream()
                .mapToLong(forecast -> group.grid().step(forecast.origin().toEpochMilli()))
                .toArray();
        List<Backtest.Result> expected = new ArrayList<>();
        StreamOracle.run(
                new Backtest(group, one.schedule(rig.model.model()), origins), rig.model.newEngine(0), expected::add);
        assertThat(expected).hasSizeGreaterThan(30).hasSameSizeAs(rig.forecasts);
        for (int i = 0; i < origins.length; i++) {
            double[][] deciles = expected.get(i).quantiles();
            for (int level = 0; level < 9; level++) {
                assertThat(rig.forecasts.get(i).quantiles()[level])
                        .containsExactly(deciles[level], within(1e-3 * (deciles[8][0] - deciles[0][0])));
            }
        }
    }
}
