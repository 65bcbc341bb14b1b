package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.pipeline.internal.forecast.Assignment;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A model that cannot keep up, with the wall clock running. Each of its forecasts moves that clock on. */
class SlowModelTest {
    private static final int SERIES = 60;
    private static final String JOB =
            "jobs=[{interval: 10s, context: 64, horizon: 16, alerts: {breach.above: 30, noData: 1m}}]";

    private final Rig rig = new Rig(JOB);
    private long forecastMillis;
    private int sent;

    @BeforeEach
    void serveSlowly() {
        Engine sound = rig.engine;
        rig.now = Rig.START;
        rig.assign(Assignment.withoutFallback(
                new FragileEngine(sound, requests -> rig.now += forecastMillis * requests.size())));
        rig.restart();
    }

    @Test
    void everyBreachAndAnomalyPagesWithinAMinuteAndEveryGroupStillGetsItsTurn() {
        runUntil(200, step -> 0);
        // It has time for one forecast in four.
        forecastMillis = 5000;
        int before = rig.forecasts.size();
        runUntil(300, step -> 0);
        assertThat(rig.alerts).isEmpty();

        runUntil(306, step -> step < 300 ? 0 : 40);

        assertThat(rig.alerts).allMatch(alert -> alert.firing() && !alert.replayed());
        for (String kind : List.of("breach", "anomaly")) {
            assertThat(rig.alerts.stream()
                            .filter(alert -> alert.kind().equals(kind))
                            .map(AlertRecord::subject)
                            .distinct())
                    .hasSize(SERIES);
        }
        assertThat(rig.skipped).hasSizeGreaterThan(SERIES * 8);
        assertThat(rig.groups().isOverloaded()).isTrue();
        assertThat(rig.forecasts.stream().skip(before).map(Forecast::subject).distinct())
                .hasSize(SERIES);
        assertThat(rig.history.subList(SERIES * 200, rig.history.size()))
                .allMatch(step -> step.verdict().score() != null);
    }

    @Test
    void aBurstThatEndsBeforeTheNextStepSkipsNothing() {
        rig.start("jobs=[{interval: 5m, context: 64, horizon: 16, refresh: 1}]");
        for (int step = 0; step < 40; step++) {
            forecastMillis = step < 36 ? 0 : 3000;
            rig.now = Rig.START + 300_000L * (step + 1) + 20_000;
            for (int series = 0; series < SERIES; series++) {
                rig.send("m" + series, 5 * step, Math.sin(step));
            }
            rig.waitQuietly(5000);
        }

        assertThat(rig.skipped).isEmpty();
        assertThat(rig.forecasts)
                .filteredOn(forecast -> Rig.minute(forecast.origin()) == 200)
                .hasSize(SERIES);
    }

    @Test
    void aReplayOfOldDataKeepsEveryForecastHoweverLongItTakes() {
        rig.now += Duration.ofDays(1).toMillis();
        forecastMillis = 5000;

        IntStream.range(0, 100).forEach(step -> send(step, 0));
        rig.work();

        assertThat(rig.skipped).isEmpty();
        assertThat(rig.forecasts).hasSizeGreaterThan(SERIES * 8);
    }

    @Test
    void aCatchUpIsNotTakenForSilenceAndItsStepsAreNotCalledJudged() {
        runUntil(100, step -> 0);
        long stoppedMillis = rig.now;
        rig.now += 600_000;
        forecastMillis = 2000;
        rig.restart();

        runUntil(162, step -> 0);
        assertThat(rig.groups().judgedUpToMillis()).isLessThan(stoppedMillis + 605_000);
        runUntil(200, step -> 0);

        assertThat(rig.groups().judgedUpToMillis()).isGreaterThan(rig.now - 15_000);
        assertThat(rig.alerts).isEmpty();
    }

    @Test
    void theNewestForecastThatWasSkippedIsMadeOnceThereIsTime() {
        rig.now += 1_000_000;
        forecastMillis = 5000;

        IntStream.range(0, 100).forEach(step -> send(step, 0));
        rig.work();

        assertThat(rig.skipped).isNotEmpty();
        assertThat(rig.forecasts.stream()
                        .filter(forecast -> forecast.origin().toEpochMilli() >= Rig.START + 900_000)
                        .map(Forecast::subject)
                        .distinct())
                .hasSize(SERIES);
    }

    /** Sends each step's points as it ends, and works in between. */
    private void runUntil(int endStep, IntToDoubleFunction rise) {
        while (rig.now < Rig.START + 10_000L * endStep) {
            for (; Rig.START + 10_000L * (sent + 1) <= rig.now; sent++) {
                send(sent, rise.applyAsDouble(sent));
            }
            rig.waitInBacklog(1000, rig.now + 1000);
        }
    }

    private void send(int step, double rise) {
        for (int series = 0; series < SERIES; series++) {
            rig.send("m" + series, step / 6.0 + 0.01, 10 + rise + (step + series) * 7919 % 13 / 13.0);
        }
    }
}
