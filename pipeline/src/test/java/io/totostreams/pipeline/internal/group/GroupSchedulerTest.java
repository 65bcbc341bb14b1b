package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class GroupSchedulerTest {
    private static final String JOB = "jobs=[{interval: 1m, context: 64, horizon: 12, refresh: 4, grace: 20s}]";

    private final Rig rig = new Rig(JOB);

    @Test
    void aStepClosesWhenItsOwnGroupHasSeenATimePastItsEndAndGrace() {
        rig.send("cpu", 0.1, 2);
        rig.send("cpu", 1.2, 9);
        rig.send("fast_clock", 500, 1);
        rig.send("cpu", 0.9, 4);
        rig.work();
        assertThat(rig.history).isEmpty();

        rig.send("cpu", 1.4, 9);
        rig.work();

        assertThat(rig.history)
                .extracting(ClosedStep::value, ClosedStep::correction)
                .containsExactly(tuple(3.0, false));
    }

    @Test
    void silenceClosesTheOpenStepAndForecastsNothingBeyondIt() {
        rig.sendMinutes("cpu", 0, 40);

        rig.waitQuietly(Duration.ofHours(5).toMillis());

        assertThat(rig.closedMinutes()).hasSize(40).endsWith(39L);
        assertThat(Rig.minute(rig.forecasts.get(rig.forecasts.size() - 1).origin()))
                .isBetween(37L, 40L);
    }

    @Test
    void silenceWaitsForTheWallClockAndForTheBacklog() {
        rig.now = Rig.START + 10_000;
        rig.send("cpu", 0.1, 1);
        rig.waitQuietly(60_000);
        rig.waitInBacklog(600_000, rig.now);
        assertThat(rig.history).isEmpty();

        rig.work();

        assertThat(rig.closedMinutes()).containsExactly(0L);
    }

    @Test
    void aLatePointCorrectsHistoryAndAnOlderOneIsRejected() {
        rig.sendMinutes("cpu", 0, 100);
        rig.waitQuietly(5000);
        rig.history.clear();

        rig.send(1, "cpu", Rig.START + 36 * 60_000, 10);
        rig.send(2, "cpu", Rig.START + 35 * 60_000, 10);
        rig.work();

        assertThat(rig.history)
                .extracting(step -> Rig.minute(step.timestamp()), step -> (float) step.value(), ClosedStep::correction)
                .containsExactly(tuple(36L, (float) ((Math.sin(36) + 10) / 2), true));
        assertThat(rig.rejections).containsExactly(Rejection.TOO_OLD);
    }

    @Test
    void aPointThatIsTooOldForItsOwnPartitionIsRejectedEvenInABacklog() {
        Rig inferring = new Rig("jobs.0.context=64");
        inferring.sendMinutes("cpu", 0, 100);
        inferring.send("cpu", -1_000_000, 1);

        inferring.waitQuietly(5000);

        assertThat(inferring.rejections).containsExactly(Rejection.TOO_OLD);
        assertThat(inferring.closedMinutes()).hasSize(100).startsWith(0L);
    }

    @Test
    void aGapOfYearsCostsOnlyTheForecastsAtItsEdges() {
        rig.send("cpu", -20_000_000, 1);
        rig.sendMinutes("cpu", 0, 8);

        rig.waitQuietly(5000);

        assertThat(rig.history).hasSize(9);
        assertThat(rig.forecasts).hasSize(2);
    }

    @Test
    void aHorizonLongerThanTheContextOutlivesAGapWithoutEmptyForecasts() {
        rig.start(JOB, "jobs.0.horizon=96");
        rig.send("cpu", 0, 1);
        rig.sendMinutes("cpu", 200, 240);

        rig.waitQuietly(5000);

        assertThat(rig.forecasts)
                .filteredOn(forecast -> Rig.minute(forecast.origin()) > 200)
                .hasSize(10);
        assertThat(rig.forecasts)
                .filteredOn(forecast -> Rig.minute(forecast.origin()) <= 200)
                .isNotEmpty()
                .allMatch(forecast -> Rig.minute(forecast.contextStart()) == 0);
    }

    @Test
    void aPointFromAFastClockWaitsForItsTimeAndMakesNoOtherLate() {
        rig.start(JOB, "jobs.0.interval=1s", "jobs.0.grace=0s");
        rig.now = Rig.START;
        rig.send(0, "cpu", Rig.START + 600_000, 1);
        for (int second = 0; second < 10; second++) {
            rig.now = Rig.START + 1000L * second;
            rig.send(0, "cpu", rig.now, 1);
            rig.work();
        }

        assertThat(rig.history).hasSize(9).noneMatch(ClosedStep::correction);
        assertThat(rig.rejections).isEmpty();
    }

    @Test
    void aGroupIsBoundedBeforeItsIntervalIsKnown() {
        rig.start("jobs.0.groupBy=[]", "maxGroupSize=2");

        List.of("a", "b", "c", "a").forEach(series -> rig.send(series, 0, 1));

        assertThat(rig.rejections).containsExactly(Rejection.GROUP_FULL);
    }

    @Test
    void aYoungGroupSaysHowManyStepsItNeeds() {
        rig.sendMinutes("cpu", 0, 10);
        rig.waitQuietly(5000);
        int needed = Math.toIntExact(rig.counts.warmUpSteps().get("default/cpu"));

        rig.sendMinutes("cpu", 10, 10 + needed - 1);
        rig.waitQuietly(5000);
        assertThat(rig.forecasts).isEmpty();
        rig.send("cpu", 10 + needed - 1, 0);
        rig.waitQuietly(5000);

        assertThat(rig.forecasts).hasSize(1);
        assertThat(rig.counts.warmUpSteps()).isEmpty();
    }

    @Test
    void aFullGroupTakesANewSeriesOnceAnOldOneHasLeftTheContext() {
        rig.start(JOB, "jobs.0.groupBy=[]", "maxGroupSize=2");
        List.of("stays", "leaves", "joins").forEach(series -> rig.send(series, 0, 1));
        rig.sendMinutes("stays", 1, 130);
        rig.work();

        rig.send("joins", 130, 1);
        rig.waitQuietly(5000);

        assertThat(rig.rejections).containsExactly(Rejection.GROUP_FULL);
        assertThat(rig.history)
                .filteredOn(step -> step.subject().series().equals("joins"))
                .hasSize(1);
    }

    @Test
    void theTimeBeforeARestartIsNoSilenceSinceThatOfTheLastPointIsNotStored() {
        rig.start("jobs=[{groupBy: [], interval: 1m}]");
        for (int minute = 0; minute < 3; minute++) {
            rig.send("a", minute, 1);
            rig.send("b", minute, 1);
        }
        rig.waitQuietly(10_000);
        long settled = rig.now;
        rig.now += 100;

        // The partition moves between two points of one step, and the watermark is from before both.
        rig.send("a", 3, 1);
        rig.restart();
        rig.waitInBacklog(1000, settled);
        rig.send("b", 3, 1);
        rig.waitQuietly(5000);

        assertThat(rig.history).hasSize(8).noneMatch(step -> step.correction());
    }

    @Test
    void storedHistoryStaysBoundedAndAnIdleGroupLeavesNothing() {
        rig.turnAlertsOff();
        rig.start(JOB, "jobs.0.seasonalHistory=off");
        rig.sendMinutes("cpu", 0, 1000);
        rig.waitQuietly(5000);
        // The group, its last forecast, the series, its detector, 64 steps across three chunks at most, and the
        // journal's two pages.
        assertThat(rig.store.size()).isBetween(7, 9);
        assertThat(rig.engine.cacheBytes()).isPositive();

        rig.waitQuietly(Duration.ofHours(25).toMillis());

        assertThat(rig.store.size()).isZero();
        assertThat(rig.engine.cacheBytes()).isZero();
    }

    @Test
    void aJobThatIsTakenOutAndPutBackCarriesOn() {
        rig.sendMinutes("cpu", 0, 30);
        rig.start("jobs.0.name=other");
        rig.waitQuietly(Duration.ofDays(2).toMillis());
        assertThat(rig.history).isEmpty();

        rig.start(JOB);
        rig.waitQuietly(5000);

        assertThat(rig.history).hasSize(30);
    }
}
