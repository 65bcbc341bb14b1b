package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Series that run behind their group, and collectors that send a step in several flushes. */
class LatePointsTest {
    private static final String JOB = "jobs=[{groupBy: [], interval: 1m, context: 64, horizon: 16, aggregation: sum}]";

    private final Rig rig = new Rig(JOB);
    private final Random random = new Random(1);

    @ParameterizedTest
    @ValueSource(ints = {1, 6})
    void aSeriesThatRunsBehindItsGroupIsJudgedOnWholeSteps(int pointsPerStep) {
        for (int tick = 0; tick < 300 * pointsPerStep; tick++) {
            double minute = (double) tick / pointsPerStep;
            rig.send("prompt", minute, 10 + random.nextDouble());
            if (minute >= 3) {
                rig.send("behind", minute - 3 + 1e-6, 10 + random.nextDouble() + ((int) minute - 3 == 250 ? 100 : 0));
            }
            rig.work();
            if (tick % 37 == 0) {
                rig.restart();
            }
        }

        assertThat(rig.alerts)
                .filteredOn(AlertRecord::firing)
                .extracting(alert -> alert.subject().series(), alert -> Rig.minute(alert.timestamp()))
                .startsWith(tuple("behind", 250L));
        List<ClosedStep> closed = rig.history.stream()
                .filter(step -> step.subject().series().equals("behind") && !step.correction())
                .toList();
        assertThat(closed)
                .extracting(step -> Rig.minute(step.timestamp()))
                .doesNotHaveDuplicates()
                .isSorted()
                .hasSizeGreaterThan(290);
        // The first steps have too few before them to show how many points a whole one has.
        assertThat(closed.subList(3, closed.size())).allMatch(step -> step.value() >= 10 * pointsPerStep);
        // For each series: its state, ten chunks of chart, its recent alerts, and the forecasts that a step may yet
        // name.
        List<ByteStore.Entry> ofAlerts = new ArrayList<>();
        rig.store.scan(new byte[] {'A'}, new byte[] {'B'}, ofAlerts::add);
        assertThat(ofAlerts).hasSizeBetween(2 * 10, 2 * 15 - 1);
    }

    @Test
    void aSeriesThatWasLateOnceClosesEachStepOnceAndRejoinsItsGroup() {
        for (int minute = 0; minute < 200; minute++) {
            rig.send("prompt", minute, 1);
            if (minute == 53) {
                IntStream.rangeClosed(50, 53).forEach(late -> rig.send("other", late, 1));
            } else if (minute < 50 || minute > 53) {
                rig.send("other", minute, 1);
            }
            rig.work();
        }
        rig.waitQuietly(5000);

        assertThat(rig.history)
                .filteredOn(step -> step.subject().series().equals("other") && !step.correction())
                .extracting(step -> Rig.minute(step.timestamp()))
                .isEqualTo(LongStream.range(0, 200).boxed().toList());
    }

    @Test
    void aSeriesTooFarBehindToBeForecastLeavesNoStepWaiting() {
        for (int minute = 0; minute < 400; minute++) {
            rig.send("prompt", minute + 20, 1);
            rig.send("behind", minute, 1);
            rig.work();
        }

        assertThat(rig.history)
                .filteredOn(step -> step.subject().series().equals("behind") && Rig.minute(step.timestamp()) > 30)
                .isNotEmpty()
                .allMatch(step -> step.judgedBy() == null);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"jobs.0.aggregation=sum", "jobs.0.aggregation=last", "jobs.0.counters=m", "jobs.0.deltas=m"})
    void aCollectorThatFlushesEveryThirtySecondsHasOnlyWholeStepsClosed(String setting) {
        rig.start(JOB, setting);
        rig.now = Rig.START + 10 * 60_000;
        int sent = 0;
        for (int second = 0; second < 600; second++) {
            // It flushes at 15 and 45 seconds past, which is after the grace of the step before.
            for (; second % 30 == 15 && Rig.START + 10_000L * sent < rig.now; sent++) {
                rig.send(0, "m", Rig.START + 10_000L * sent, 1 + sent);
            }
            rig.waitQuietly(990);
            rig.now = Rig.START + 10 * 60_000 + 1000L * (second + 1);
        }

        assertThat(rig.history).hasSize(19).noneMatch(ClosedStep::correction);
    }

    @Test
    void pointsThatWereSentTwiceDoNotHoldUpTheNextStep() {
        IntStream.of(0, 1, 2, 2, 3, 3, 4).forEach(minute -> rig.send("m", minute, 1));

        rig.waitQuietly(5000);

        assertThat(rig.closedMinutes()).endsWith(4L);
    }

    @Test
    void anUnfinishedStepClosesOnceItsCollectorHasMissedAFlush() {
        IntStream.range(0, 6 * 5 + 2).forEach(tick -> rig.send(0, "m", Rig.START + 10_000L * tick, 1));

        rig.waitQuietly(70_000);
        assertThat(rig.history).hasSize(5);

        rig.waitQuietly(10_000);
        assertThat(rig.history).extracting(ClosedStep::value).endsWith(6.0, 2.0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"jobs=[{}]", "jobs=[{interval: 1m, counters: [m]}]", "jobs=[{interval: 1m, deltas: [m]}]"})
    void aProducerWithAStuckTimestampIsBoundedAndTakenAgainOnceItMoves(String job) {
        rig.start(job, "maxPointsAtOneTime=100");
        for (int point = 0; point < 1000; point++) {
            rig.send("m", 0, point);
            if (point % 300 == 0) {
                rig.restart();
            }
        }
        rig.work();

        assertThat(rig.store.size()).isLessThan(110);
        assertThat(rig.rejections).hasSize(899).containsOnly(Rejection.STUCK_TIMESTAMP);

        rig.sendMinutes("m", 1, 20);
        rig.waitQuietly(5000);
        assertThat(rig.closedMinutes()).endsWith(18L, 19L);
    }

    @Test
    void theStepInWhichASeriesStartsToLagIsJudgedWholeToo() {
        Deque<Integer> held = new ArrayDeque<>();
        for (int tick = 0; tick < 6 * 40; tick++) {
            rig.send(0, "prompt", Rig.START + 10_000L * tick, 1);
            held.add(tick);
            while (!held.isEmpty() && (tick < 6 * 30 + 2 || tick > 6 * 31 + 3)) {
                rig.send(0, "delayed", Rig.START + 10_000L * held.remove(), 1);
            }
            rig.work();
        }

        assertThat(rig.history)
                .anyMatch(ClosedStep::correction)
                .filteredOn(step -> !step.correction())
                .hasSize(2 * 39)
                .allMatch(step -> step.value() == 6);
    }

    @Test
    void aTimestampThatIsStuckBehindTheNewestIsBoundedToo() {
        rig.start("jobs=[{interval: 1m, counters: [m]}]", "maxPointsAtOneTime=100");
        rig.send("m", 0.5, 0);

        IntStream.range(0, 200).forEach(point -> rig.send("m", 0, point));

        assertThat(rig.rejections).hasSize(99);
    }
}
