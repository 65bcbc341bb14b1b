package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Anomalies against like days, from points to published alerts. Steps are ten minutes long, and no model is asked. */
class AnomaliesTest {
    private static final int DAY = 144;
    private static final int FAULT = 10 * DAY + 80;

    private final Random random = new Random(3);
    private Rig rig = rig("");

    @Test
    void growthANightlyJobAndNoisyHoursAreRoutine() {
        send(
                0,
                12 * DAY,
                step -> traffic(step) * Math.pow(1.02, step / (double) DAY)
                        + (step % DAY / 3 == 4 ? 900 : 0)
                        + (step % DAY > 60 && step % DAY < 100 ? 60 * random.nextGaussian() : 0));

        assertThat(events()).isEmpty();
        assertThat(rig.history.subList(4 * DAY, 11 * DAY))
                .allMatch(step -> step.verdict().normalLow() < step.value()
                        && step.value() < step.verdict().normalHigh());
    }

    @ParameterizedTest
    @CsvSource({"spike, high, 0", "bleed, low, 40", "stuck, stuck, 12", "noise, '', 45"})
    void eachKindOfFaultPagesOnce(String fault, String shape, int withinSteps) {
        send(
                0,
                12 * DAY,
                step -> step < FAULT || step >= FAULT + 50
                        ? traffic(step)
                        : switch (fault) {
                            case "spike" -> traffic(step) * (step == FAULT ? 2 : 1);
                            case "bleed" -> traffic(step) * (1 - (step - FAULT) / 100.0);
                            case "stuck" -> step < FAULT + 14 ? 1990 : traffic(step);
                            default -> traffic(step) * (1 + 0.12 * random.nextGaussian());
                        });

        assertThat(rig.published())
                .filteredOn(alert -> alert.firing() && alert.pages())
                .singleElement()
                .satisfies(alert -> {
                    assertThat(step(alert.timestamp())).isBetween(FAULT, FAULT + withinSteps);
                    assertThat(alert.summary()).contains(shape);
                });
    }

    @Test
    void aJobThatDidNotRunPagesAndIsStillExpectedTheNextNight() {
        send(0, 12 * DAY, step -> 20 + random.nextGaussian() / 2 + (step % DAY / 4 == 3 && step / DAY != 10 ? 80 : 0));

        assertThat(events()).containsExactly("page@" + (10 * DAY + 13), "recovered@" + (10 * DAY + 20));
    }

    @Test
    void anOutageOfDaysStaysOpenThroughRestartsAndItsRecoveryDoesNotFire() {
        for (int day = 0; day < 18; day++) {
            send(day * DAY, (day + 1) * DAY, step -> step >= FAULT && step < FAULT + 5 * DAY ? 0 : traffic(step));
            rig.restart();
        }

        assertThat(events()).containsExactly("page@" + FAULT, "recovered@" + (FAULT + 5 * DAY + 4));
        assertThat(rig.alerts.get(1).extent().worst()).isZero();
    }

    @Test
    void aModerateShiftSettlesWithinADayAndTheWayBackDoesNotFire() {
        send(0, 14 * DAY, step -> traffic(step) * (step >= FAULT && step < FAULT + 2 * DAY ? 1.6 : 1));

        assertThat(rig.published()).extracting(AlertRecord::resolution).containsExactly(null, "settled");
        assertThat(step(rig.alerts.get(1).timestamp())).isLessThan(FAULT + DAY);
    }

    @Test
    void anOutageExpiresAfterAWeekAndItsRecoveryIsQuietButTheNextOutageIsNot() {
        int next = FAULT + 11 * DAY;
        send(0, 22 * DAY, step -> (step >= FAULT && step < FAULT + 9 * DAY) || step == next ? 0 : traffic(step));

        assertThat(events())
                .containsExactly(
                        "page@" + FAULT, "expired@" + (FAULT + 7 * DAY), "page@" + next, "recovered@" + (next + 5));
    }

    @Test
    void aSeriesThatHasGrownForGoodStillPagesForAnOutage() {
        send(0, 23 * DAY, step -> traffic(step) * (step == FAULT + 12 * DAY ? 0.05 : step >= FAULT ? 4 : 1));

        assertThat(events()).contains("expired@" + (FAULT + 7 * DAY), "page@" + (FAULT + 12 * DAY));
    }

    @Test
    void aJobThatIdlesAtZeroIsNotStuck() {
        send(0, 8 * DAY, step -> step % DAY >= 3 && step % DAY < 18 ? 500 + 10 * random.nextGaussian() : 0);

        assertThat(events()).isEmpty();
    }

    @Test
    void aSmallCountThatFallsSilentPagesSoonAndStaysOpen() {
        send(0, 15 * DAY, step -> step >= FAULT ? 0 : Math.round(30 + 5.5 * random.nextGaussian()));

        assertThat(events()).last().isEqualTo("page@" + (FAULT + 2));
    }

    @Test
    void aCounterThatRestartsWithinAStepDoesNotAlert() {
        rig = rig(", counters: [m]");
        send(0, FAULT + 20, step -> 6000.0 * (step >= FAULT ? step - FAULT + 0.1 : step) + 50 * random.nextGaussian());

        assertThat(events()).isEmpty();
        assertThat(rig.history)
                .filteredOn(step -> step.verdict().equals(Verdict.RESET))
                .hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "direction: below, 2, 0",
        "direction: below, 0.2, 1",
        "minDeviation: 5000, 2, 0",
        "minRelativeDeviation: 90%, 0.2, 0",
        "minRelativeDeviation: 90%, 2, 1",
        "for: 1h, 2, 0",
        "for: 30m, 2, 1",
        "sensitivity: low, 1.06, 0",
        "sensitivity: high, 1.06, 1"
    })
    void aJobSaysWhatMatters(String setting, double factor, int fired) {
        rig = rig(", alerts: {" + setting + "}");
        send(0, FAULT + 30, step -> traffic(step) * (step >= FAULT && step < FAULT + 4 ? factor : 1));

        assertThat(rig.alerts.stream()
                        .filter(AlertRecord::firing)
                        .map(alert -> step(alert.startedAt()))
                        .filter(step -> step >= FAULT && step < FAULT + 4)
                        .distinct())
                .hasSize(fired);
    }

    @Test
    void aMutedEventAndItsEndAreQuiet() {
        rig = rig(", alerts.muteDuring: [work]");
        rig.plan("k", "work", Map.of(), 10 * FAULT, 10 * (FAULT + 20), 1);
        send(0, 12 * DAY, step -> step >= FAULT && step < FAULT + 20 ? 0 : traffic(step));

        assertThat(events()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"false, 0", "true, 1"})
    void loadTestsThatAreExcludedAfterwardsNoLongerRaiseTheBar(boolean excluded, int pages) {
        rig = rig(", exclude: [test]");
        IntToDoubleFunction tested = step -> traffic(step) * (step % DAY == 80 && step > 4 * DAY ? 2 : 1);
        send(0, FAULT - 1, tested);
        for (int day = 4; day < 10 && excluded; day++) {
            rig.plan("k" + day, "test", Map.of(), 10 * (day * DAY + 80), 10 * (day * DAY + 81), 1);
        }
        send(FAULT - 1, FAULT + 5, step -> traffic(step) * (step == FAULT + 1 ? 2 : 1));

        assertThat(rig.published())
                .filteredOn(alert -> alert.firing() && alert.pages() && step(alert.timestamp()) >= FAULT)
                .hasSize(pages);
    }

    @Test
    void aSumThatLacksSomeOfItsPointsIsNotJudged() {
        rig = rig(", aggregation: sum");
        for (int half = 0; half <= 2 * FAULT; half++) {
            rig.send("m", 5 * half, traffic(half / 2));
        }
        rig.waitQuietly(3_600_000);

        assertThat(events()).isEmpty();
        assertThat(rig.history.get(FAULT).verdict()).isEqualTo(Verdict.UNFINISHED);
    }

    private static Rig rig(String more) {
        return new Rig("jobs=[{interval: 10m, refresh: 100000" + more + "}]");
    }

    private double traffic(int step) {
        return (1200 + 800 * Math.cos(2 * Math.PI * (step - 86) / DAY)) * (1 + 0.02 * random.nextGaussian());
    }

    private void send(int from, int to, IntToDoubleFunction value) {
        IntStream.range(from, to).forEach(step -> rig.send("m", 10 * step, value.applyAsDouble(step)));
        rig.work();
    }

    private List<String> events() {
        return rig.published().stream()
                .map(alert -> (alert.firing() ? alert.severity() : alert.resolution()) + "@" + step(alert.timestamp()))
                .toList();
    }

    private static int step(Instant time) {
        return (int) (Rig.minute(time) / 10);
    }
}
