package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Limits;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.series.GroupState;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Too many series, too large a record, and a flood in one input partition. */
class AdmissionTest {
    private static final String JOB = "jobs=[{interval: 1m, context: 64, horizon: 8}]";

    private final Rig rig = new Rig(JOB);

    @ParameterizedTest
    @ValueSource(strings = {JOB, "jobs=[{context: 64, horizon: 8}]"})
    void junkGivesWayToASeriesThatComesAgainAndItsTagIsNamed(String job) {
        rig.start(job, "maxSeries=50");
        rig.sendMinutes("old", 0, 30);
        IntStream.range(0, 200).forEach(i -> rig.send("hits{path=\"a\",request=\"" + i + "\"}", 30, 1));
        rig.work();
        rig.restart();
        rig.sendMinutes("new", 30, 60);
        rig.sendMinutes("old", 30, 60);
        rig.waitQuietly(60_000);

        assertThat(rig.rejections).hasSize(151 + 1).containsOnly(Rejection.TOO_MANY_SERIES);
        assertThat(rig.causes.get(0)).contains("the tag 'request' of 'hits' has 49 values");
        assertThat(rig.forecasts)
                .extracting(forecast -> forecast.subject().series())
                .contains("old", "new");
        assertThat(rig.counts.series()).isEqualTo(50);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                JOB,
                "jobs=[{context: 64, horizon: 8}]",
                "jobs=[{groupBy: [], interval: 1m, context: 64, horizon: 8}]"
            })
    void theLongestSilentGiveWayToLiveSeries(String job) {
        rig.now = Rig.START;
        rig.start(job, "maxSeries=10");
        for (int minute = 0; minute < 30; minute++) {
            rig.send("steady", minute, 1);
            // Three pods at a time, each of which sends three samples.
            for (int pod = 0; pod < 3 && minute < 9; pod++) {
                rig.send("pod{id=\"" + (minute / 3 * 3 + pod) + "\"}", minute, 1);
            }
            for (int host = 0; host < 3 && minute >= 15; host++) {
                rig.send("live{id=\"" + host + "\"}", minute, 1);
            }
            rig.live(60_000);
        }
        rig.live(20_000);

        assertThat(rig.rejections).isEmpty();
        assertThat(rig.counts.series()).isEqualTo(10);
        assertThat(rig.history)
                .filteredOn(step -> step.subject().metric().equals("live"))
                .hasSize(3 * 15);
        assertThat(rig.forget("default", "pod{id=~\"[012]\"}")).isZero();
        assertThat(rig.forget("default", "pod")).isEqualTo(6);
    }

    @Test
    void silentSeriesMakeRoomForAnotherPartitionAndNoMore() {
        rig.now = Rig.START;
        rig.start(JOB, "maxSeries=5");
        IntStream.range(0, 5).forEach(pod -> rig.sendMinutes("pod" + pod, -3, 0));
        rig.live(600_000);

        rig.counts.wantPlace();
        rig.counts.wantPlace();
        rig.live(60_000);

        assertThat(rig.counts.series()).isEqualTo(3);
    }

    @Test
    void anOldSeriesThatPausesKeepsItsPlace() {
        rig.now = Rig.START + 600 * 60_000;
        rig.start(JOB, "maxSeries=1");
        rig.sendMinutes("old", 0, 600);
        for (int minute = 600; minute < 680; minute++) {
            rig.send("new", minute, 1);
            rig.live(60_000);
        }
        rig.live(20_000);

        assertThat(rig.rejections.size()).isBetween(58, 62);
        assertThat(rig.history)
                .filteredOn(step -> step.subject().metric().equals("new"))
                .hasSize(80 - rig.rejections.size());
    }

    @Test
    void groupsThatDoNotFitWaitOnDiskWithTheirPointsAndLoseNothing() {
        List<String> all = IntStream.range(0, 10).mapToObj(i -> "m" + i).toList();
        all.forEach(series -> rig.sendMinutes(series, 0, series.equals("m9") ? 1 : 20));
        rig.work();

        rig.start(JOB, "maxSeries=4");
        all.forEach(series -> rig.sendMinutes(series, series.equals("m9") ? 1 : 20, 30));
        rig.work();
        assertThat(List.of(rig.counts.series(), rig.counts.waitingSeries())).containsExactly(4L, 6L);

        // Another partition leaves the instance.
        rig.counts.add(-6, 0);
        rig.waitQuietly(60_000);
        assertThat(rig.counts.waitingSeries()).isZero();
        assertThat(rig.rejections).isEmpty();
        assertThat(rig.history).filteredOn(step -> !step.correction()).hasSize(10 * 30);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFirstBacklogIsNotStoredRawAndItsIntervalIsRight(boolean keyed) {
        rig.start("jobs=[{context: 64, horizon: 8}]");
        rig.advance(new InputWatermark(
                Map.of(new InputWatermark.Input("metrics", 0), 0L, new InputWatermark.Input("metrics", 1), 0L), 0));
        // Without keys the minutes alternate between the partitions, and the first is read well ahead.
        for (int turn = 0; turn < 10; turn++) {
            for (int offset = 300 * (turn / 2); offset < 300 * (turn / 2 + 1); offset++) {
                int partition = keyed ? 0 : turn % 2;
                long minute = keyed ? 300 * turn + offset % 300 : 2 * offset + partition;
                rig.send(new RoutedPoint(
                        SeriesId.parse("m"),
                        Kind.GAUGE,
                        Reading.of(Rig.START + 60_000 * minute, 1),
                        new Source("metrics", partition, keyed ? minute : offset, new byte[0], keyed ? 7 : 0)));
            }
        }

        GroupState state = StoredGroups.in(rig.store).get("default/m").state();
        assertThat(state.interval()).isEqualTo(Interval.ofMillis(60_000));
        assertThat(state.firstEarly()).isEqualTo(state.endEarly()).isLessThan(keyed ? 20 : 2400);
        rig.waitQuietly(60_000);
        assertThat(rig.history).hasSize(3000);
    }

    @Test
    void seriesAreLimitedByTheHeapAndTheJunkOfAStateThatIsTooLargeIsNotLoaded() {
        rig.sendMinutes("old", 0, 30);
        IntStream.range(0, 100).forEach(i -> rig.send("junk{id=\"" + "x".repeat(2000) + i + "\"}", 30, 1));
        rig.work();

        rig.limits = new Limits(256, 1000, 1000, 400_000, 1_000_000);
        rig.restart();
        assertThat(rig.counts.heapBytes()).isLessThan(400_000L);
        assertThat(StoredGroups.in(rig.store)).hasSize(101);

        IntStream.range(100, 200).forEach(i -> rig.send("junk{id=\"" + "x".repeat(2000) + i + "\"}", 31, 1));
        rig.sendMinutes("old", 30, 60);
        rig.waitQuietly(60_000);

        assertThat(rig.counts.heapBytes()).isBetween(350_000L, 400_000L);
        assertThat(rig.causes).isNotEmpty().allMatch(cause -> cause.contains("the most that its heap allows"));
        assertThat(rig.history)
                .filteredOn(step -> step.subject().series().equals("old"))
                .hasSize(60);
    }

    @Test
    void aSeriesWhoseForecastIsTooLargeIsSetAsideOnceAndItsStepsWaitForNone() {
        String large = "m{id=\"" + "x".repeat(2000) + "\"}";
        rig.limits = new Limits(256, 1000, 1000, Long.MAX_VALUE, 5000);
        for (int half = 0; half < 2; half++) {
            rig.restart();
            rig.sendMinutes(large, 40 * half, 40 * half + 40);
            rig.sendMinutes("small", 40 * half, 40 * half + 40);
            rig.waitQuietly(60_000);
        }

        assertThat(rig.causes)
                .singleElement()
                .asString()
                .startsWith(large + ": its forecast takes more than 5000 bytes");
        assertThat(rig.forecasts)
                .isNotEmpty()
                .allMatch(forecast -> forecast.subject().series().equals("small"));
        assertThat(rig.history)
                .filteredOn(step -> step.subject().series().equals(large))
                .hasSize(80)
                .allMatch(step -> step.judgedBy() == null);
    }

    @Test
    void aFloodHoldsUpOnlyTheGroupsThatMayHavePointsInIt() {
        for (int minute = 0; minute < 10; minute++) {
            sendAll(minute);
            rig.work();
        }
        long floodedAt = rig.now;
        rig.history.clear();
        for (int minute = 10; minute < 14; minute++) {
            sendAll(minute);
            send("new", minute, 0, 9);
            rig.now++;
            rig.advance(new InputWatermark(
                    Map.of(
                            new InputWatermark.Input("metrics", 0),
                            rig.now,
                            new InputWatermark.Input("metrics", 1),
                            floodedAt),
                    rig.now));
        }

        assertThat(rig.history)
                .extracting(step -> step.subject().series())
                .hasSize(4)
                .containsOnly("keyed");
    }

    private void sendAll(int minute) {
        send("keyed", minute, 0, 7);
        send("flooded", minute, 1, 8);
        send("unkeyed", minute, 0, 0);
        send("randomlyKeyed", minute, 0, 100 + minute);
    }

    private void send(String series, int minute, int partition, int keyHash) {
        rig.send(new RoutedPoint(
                SeriesId.parse(series),
                Kind.GAUGE,
                Reading.of(Rig.START + 60_000L * minute, 1),
                new Source("metrics", partition, 0, new byte[0], keyHash)));
    }
}
