package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Ten-minute steps, so that a few days are a few hundred. */
class BackfillTest {
    private static final long STEP_MILLIS = 600_000;
    private static final int DAY = 144;
    private static final int PAST = 5 * DAY;
    private static final String[] JOB = {"jobs.0.interval=10m", "jobs.0.context=64", "jobs.0.horizon=8"};

    @ParameterizedTest
    @EnumSource(Kind.class)
    void forecastsAfterABackfillAreThoseOfAServiceThatHadSeenItAll(Kind kind) {
        Rig seen = new Rig(JOB);
        live(seen, kind, 0, PAST + 40);
        Rig told = new Rig(JOB);

        // In two spans that share a step, newest first, and all of it twice.
        for (int run = 0; run < 2; run++) {
            backfill(told, kind, 2 * (PAST - 20) + 1, 2 * PAST, false);
            told.restart();
            backfill(told, kind, 0, 2 * (PAST - 20) + 1, true);
        }
        told.work();
        assertThat(told.history).isEmpty();
        assertThat(told.forecasts).isEmpty();
        live(told, kind, PAST, PAST + 40);

        assertSameForecasts(told, seen);
        assertThat(told.history.get(0).timestamp()).isEqualTo(Instant.ofEpochMilli(Rig.START + PAST * STEP_MILLIS));
        assertThat(told.alerts).isEmpty();
    }

    @Test
    void behindLiveDataItReplacesBadHistoryAndLeavesOpenStepsAlone() {
        Rig seen = new Rig(JOB);
        live(seen, Kind.GAUGE, 0, PAST + 40);
        Rig hurt = new Rig(JOB);
        for (int half = 2 * DAY; half < 2 * PAST; half++) {
            hurt.send(
                    0,
                    "m",
                    Kind.GAUGE,
                    Reading.of(millis(half), half < 2 * PAST - 2 ? half % 7 : value(Kind.GAUGE, half)));
        }
        hurt.work();
        int published = hurt.history.size();
        hurt.forecasts.clear();

        backfill(hurt, Kind.GAUGE, 0, 2 * PAST + 6, false);
        hurt.work();
        assertThat(hurt.history).hasSize(published);
        live(hurt, Kind.GAUGE, PAST, PAST + 40);

        assertSameForecasts(hurt, seen);
        assertThat(hurt.history).hasSize(seen.history.size() - DAY).noneMatch(ClosedStep::correction);
    }

    @Test
    void aStepThatTheSourceLacksIsClearedInsideTheSpanOnly() {
        Rig rig = new Rig(JOB);
        Rig clean = new Rig(JOB);
        for (int step = 0; step < 40; step++) {
            rig.send(0, "m", millis(2 * step), step == 21 ? 1e6 : step % 5);
            if (step != 21) {
                clean.send(0, "m", millis(2 * step), step % 5);
            }
        }
        rig.work();
        long[] times = {millis(40), millis(44)};
        rig.send(
                "default/m",
                new HistorySpan(
                        point(Kind.GAUGE, 40),
                        new HistorySpan.Cover(times[0], times[1] + 1, false),
                        times,
                        new double[] {0, 2}));
        rig.forecasts.clear();

        List.of(rig, clean).forEach(each -> live(each, Kind.GAUGE, 40, 60));
        assertSameForecasts(rig, clean);
    }

    @Test
    void aGroupWithNoIntervalTakesThatOfItsHistory() {
        Rig rig = new Rig("jobs.0.context=64");
        rig.send(0, "m", millis(2 * PAST), 1);
        backfill(rig, Kind.GAUGE, 0, 2 * PAST + 4, false);
        live(rig, Kind.GAUGE, PAST + 1, PAST + 6);

        assertThat(rig.history.get(0).value()).isOne();
        assertThat(rig.forecasts).isNotEmpty().allMatch(forecast -> forecast.intervalMs() == STEP_MILLIS / 2);
    }

    @Test
    void metadataOverrulesARecentGuessAndAGuessYieldsToWhatIsStored() {
        Rig rig = new Rig("jobs.0.interval=1m");
        List<KindSource> sources = List.of(KindSource.GUESSED, KindSource.GUESSED, KindSource.ANNOUNCED);
        for (int minute = 0; minute < 30; minute++) {
            KindSource source = minute < 3 ? sources.get(minute) : KindSource.GUESSED;
            rig.send(described(minute, source == KindSource.GUESSED ? Kind.GAUGE : Kind.COUNTER, source));
        }
        rig.work();
        assertThat(rig.history).hasSize(25).allMatch(step -> step.value() == 2);
        assertThat(rig.rejections).isEmpty();

        // Two exporters that disagree must not cost the series its history.
        rig.send(described(30, Kind.GAUGE, KindSource.ANNOUNCED));
        rig.waitQuietly(100_000);
        assertThat(rig.history).hasSize(28).allMatch(step -> step.value() == 2);
        assertThat(rig.rejections).isEmpty();
    }

    private static RoutedPoint described(int minute, Kind kind, KindSource source) {
        return new RoutedPoint(
                SeriesId.parse("m"),
                kind,
                Reading.of(Rig.START + 60_000L * minute, 120.0 * minute),
                new Source("t", 0, 0, new byte[0]),
                "",
                OtlpSource.NONE,
                source,
                0);
    }

    private static void assertSameForecasts(Rig actual, Rig expected) {
        assertThat(actual.forecasts).hasSizeGreaterThan(1).allSatisfy(forecast -> {
            Forecast twin = expected.forecasts.stream()
                    .filter(other -> other.origin().equals(forecast.origin()))
                    .findAny()
                    .orElseThrow();
            assertThat(forecast.contextStart()).isEqualTo(twin.contextStart());
            assertThat(forecast.seasonalHistoryStart()).isEqualTo(twin.seasonalHistoryStart());
            assertThat(forecast.quantiles()[4])
                    .containsExactly(
                            twin.quantiles()[4], within(1e-3 * (twin.quantiles()[8][0] - twin.quantiles()[0][0])));
        });
    }

    /** Two points to a step. */
    private static void live(Rig rig, Kind kind, int fromStep, int toStep) {
        for (int half = 2 * fromStep; half < 2 * toStep; half++) {
            rig.send(point(kind, half));
            rig.work();
        }
    }

    private static void backfill(Rig rig, Kind kind, int fromHalf, int toHalf, boolean continued) {
        int[] halves = IntStream.range(Math.max(0, fromHalf - 2), toHalf).toArray();
        long to = continued ? millis(toHalf) : millis(toHalf - 1) + 1;
        rig.send(
                "default/m",
                new HistorySpan(
                        point(kind, fromHalf),
                        new HistorySpan.Cover(millis(fromHalf), to, continued),
                        IntStream.of(halves).mapToLong(BackfillTest::millis).toArray(),
                        IntStream.of(halves)
                                .mapToDouble(half -> value(kind, half))
                                .toArray()));
    }

    private static RoutedPoint point(Kind kind, int half) {
        return new RoutedPoint(
                SeriesId.parse("m"),
                kind,
                Reading.of(millis(half), value(kind, half)),
                new Source("t", 0, 0, new byte[0]));
    }

    private static long millis(int half) {
        return Rig.START + half * STEP_MILLIS / 2 + 1000;
    }

    private static double value(Kind kind, int half) {
        double wave = Math.sin(Math.PI * half / DAY) + new Random(half * 7919L).nextDouble() / 100;
        return kind == Kind.COUNTER ? 1000.0 * half + 10_000 * wave + 10_000 : 10 + 5 * wave;
    }
}
