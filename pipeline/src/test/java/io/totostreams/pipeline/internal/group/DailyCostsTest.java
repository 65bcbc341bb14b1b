package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A bill of about 100 a day from 1 March, which doubles from 10 June. */
class DailyCostsTest {
    private static final Model.Loaded LINEAR = Members.find("linear").load(Compute.cpu(1));
    private static final long DAY = Duration.ofDays(1).toMillis();
    private static final int JUNE = 92;
    private static final String JOB =
            "jobs=[{interval: 1d, horizon: 7, alerts.anomalies: false, totals: {period: month, budget: 3600}}]";

    @Test
    void aBudgetAlertsOnceInEachPeriodThroughRestartsAndPagesWhileItsPeriodLasts() {
        Rig rig = new Rig(LINEAR, JOB);
        rig.now = Instant.parse("2026-07-20T12:00:00Z").toEpochMilli();
        for (int day = 0; day < JUNE + 45; day++) {
            send(rig, "cost", day, cost(day));
            rig.work();
            if (day % 10 == 0) {
                rig.restart();
            }
        }

        assertThat(rig.published())
                .extracting(
                        alert -> alert.timestamp().toString().substring(5, 7),
                        AlertRecord::kind,
                        AlertRecord::firing,
                        AlertRecord::replayed)
                .containsExactly(
                        tuple("06", "budget", true, true),
                        tuple("07", "budget", false, true),
                        tuple("07", "budget", true, false));
        AlertRecord june = rig.published().get(0);
        int spentDays = (int) ((june.timestamp().toEpochMilli() - Rig.START) / DAY);
        assertThat(june.value())
                .isCloseTo(
                        IntStream.range(JUNE, spentDays)
                                .mapToDouble(DailyCostsTest::cost)
                                .sum(),
                        within(1e-6));
        assertThat(june.extent().chance()).isGreaterThanOrEqualTo(0.5);
        assertThat(june.timestamp()).isBefore(Instant.parse("2026-06-20T00:00:00Z"));
        assertThat(june.breachAt()).isBetween(june.timestamp(), Instant.parse("2026-06-30T00:00:00Z"));
        assertThat(june.summary())
                .matches(
                        "is \\d+% likely to pass its month's budget of 3,600, around \\d+ Jun: [\\d,.]+ so far, and [\\d,]+ expected .*");
    }

    @Test
    void everyDayIsForecastAndAMonthsLastTotalIsWhatHappened() {
        Rig rig = new Rig(LINEAR, JOB.replace("interval: 1d, ", ""));
        rig.now += 30 * DAY;
        IntStream.range(0, JUNE + 3).forEach(day -> send(rig, "cost", day, cost(day)));
        rig.work();

        assertThat(rig.forecasts)
                .map(forecast -> (forecast.origin().toEpochMilli() - Rig.START) / DAY)
                .isEqualTo(LongStream.rangeClosed(64, JUNE + 1).boxed().toList());
        List<Forecast> may = rig.totals.stream()
                .filter(total -> total.origin().equals(Instant.parse("2026-05-01T00:00:00Z")))
                .toList();
        assertThat(may)
                .map(Forecast::revision)
                .isEqualTo(IntStream.range(0, may.size()).boxed().toList());
        double actual =
                IntStream.range(61, JUNE).mapToDouble(DailyCostsTest::cost).sum();
        assertThat(List.of(last(may).quantiles()))
                .allSatisfy(level -> assertThat(level).containsExactly(new double[] {actual}, within(1e-6)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"cost", "bill"})
    void aRestatedValueReplacesTheEarlierOneAndTheForecastIsIssuedAgain(String watched) {
        String[] keys = {
            JOB,
            "derived=[{name: bill, interval: 1d, expr: sum(cost)}]",
            "jobs.0.match.metric=" + watched,
            "jobs.0.restated=" + watched.equals("bill")
        };
        Rig rig = new Rig(LINEAR, keys);
        IntStream.range(0, 80).forEach(day -> send(rig, "cost{service=\"a\"}", day, cost(day)));
        rig.waitQuietly(Duration.ofMinutes(5).toMillis());
        keys[3] = "jobs.0.restated=true";
        rig.start(keys);
        Forecast before = last(rig.forecasts);

        send(rig, "cost{service=\"a\"}", 78, cost(78));
        rig.waitQuietly(1000);
        assertThat(last(rig.forecasts)).isSameAs(before);

        send(rig, "cost{service=\"a\"}", 77, cost(77) + 50);
        rig.restart();
        rig.waitQuietly(1000);
        Forecast after = last(rig.forecasts);
        assertThat(List.of(after.origin(), after.revision())).containsExactly(before.origin(), before.revision() + 1);
        assertThat(after.total().soFar()).isCloseTo(before.total().soFar() + 50, within(1e-6));
        assertThat(last(rig.history))
                .extracting(ClosedStep::correction, ClosedStep::value)
                .containsExactly(true, cost(77) + 50);
    }

    @Test
    void aRaisedBudgetEndsItsAlert() {
        Rig rig = new Rig(LINEAR, JOB, "jobs.0.totals.budget=1000");
        IntStream.range(0, 70).forEach(day -> send(rig, "cost", day, cost(day)));
        rig.work();
        rig.start(JOB);
        send(rig, "cost", 70, 100);
        rig.work();

        assertThat(rig.alerts).map(AlertRecord::resolution).containsExactly(null, "muted");
    }

    private static <T> T last(List<T> records) {
        return records.get(records.size() - 1);
    }

    private static void send(Rig rig, String series, int day, double value) {
        rig.send(0, series, Rig.START + day * DAY, value);
    }

    private static double cost(int day) {
        return (day < JUNE + 9 ? 100 : 200) + 3 * Math.sin(day * day);
    }
}
