package io.totostreams.pipeline.internal.alert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.pipeline.internal.detect.Anomaly;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.detect.Shape;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.incident.Urgency;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The rules by themselves, on minutes whose verdicts and forecasts are given. */
class SeriesRulesTest {
    private static final long MINUTE = 60_000;
    private static final int HORIZON = 48;
    private static final Subject SUBJECT = new Subject("default", "m", "m", Map.of());

    private final AlertRig rig = new AlertRig(0);
    private final List<AlertRecord> alerts = rig.alerts;
    private Instant origin;
    private int minute;

    @Test
    void anAnomalyRisesOnlyUpwardsAndEndsWithItsWorstValue() {
        anomaly(4.627355648e9, 0.7, null);
        anomaly(9e9, 2, null);
        anomaly(4.7e9, 0.7, null);
        anomaly(8e9, 1.5, null);
        anomaly(3.6e9, 0, Resolution.RECOVERED);

        assertThat(rig.changes)
                .extracting(Signal.Change::urgency, change -> change.alert().summary())
                .containsExactly(
                        tuple(Urgency.WITH_OTHERS, "is high at 4.6 GB, usually 3.4 to 3.8 GB at this time"),
                        tuple(
                                Urgency.UNLESS_ALONE,
                                "is high at 9 GB, usually 3.4 to 3.8 GB at this time; it began 2 minutes ago"),
                        tuple(Urgency.NEVER, "is back to normal; its worst was 9 GB"));
        assertThat(alerts.get(2).extent()).isEqualTo(new AlertRecord.Extent(null, null, 9e9, 2.0, null));
    }

    @Test
    void anAnomalyOutlastsASilenceAndOpensAgainAfterALongOne() {
        anomaly(9e9, 2, null);
        minute += 100;
        anomaly(9e9, 2, null);
        minute += 400;
        anomaly(9e9, 2, null);

        assertThat(events()).containsExactly("+anomaly@0", "-anomaly@282", "+anomaly@502");
        assertThat(alerts.get(1).resolution()).isEqualTo("stale");
        assertThat(alerts.get(2).startedAt().toEpochMilli()).isEqualTo(502 * MINUTE);
    }

    @Test
    void aMutedStepEndsAnAnomalyAndAStepWithNoForecastDoesNot() {
        anomaly(9e9, 2, null);
        step(1, Verdict.NO_FORECAST, null);
        step(1, Verdict.MUTED, null);

        assertThat(events()).containsExactly("+anomaly@0", "-anomaly@2");
        assertThat(alerts.get(1).resolution()).isEqualTo("muted");
    }

    @Test
    void silenceCountsFromTheEndOfAMutingEvent() {
        rules("noData: 10m, muteDuring: [maintenance]");
        rig.calendar.put("k", new CalendarEntry("maintenance", Map.of(), 3 * MINUTE, 100 * MINUTE, 1, null));
        steps(5, 0);
        rig.partition.endAt(200 * MINUTE);

        assertThat(events()).containsExactly("+no_data@110");
    }

    @Test
    void silenceFiresOnceWhetherTheClockOrTheNextStepShowsIt() {
        rules("noData: 10m");
        steps(5, 0);
        minute += 9;
        steps(1, 0);
        minute += 10;
        steps(1, 0);
        rig.partition.endAt(40 * MINUTE);
        rig.partition.endAt(45 * MINUTE);
        minute = 50;
        steps(1, 0);

        assertThat(events()).containsExactly("+no_data@25", "-no_data@25", "+no_data@36", "-no_data@50");
    }

    @Test
    void aLowerProbabilityWarnsSoonerAndAWobbleDoesNotResolve() {
        rules("breach: {above: 90, probability: 0.2}");
        List.of(30, 50, 30, 50, 30, 30).forEach(start -> {
            forecast(start, 1);
            minute += 8;
        });

        assertThat(events()).containsExactly("+breach@8", "-breach@40");
        assertThat(alerts.get(0).summary()).isEqualTo("will pass 90 in about 38 minutes, around 1 Jan 00:46 UTC");
    }

    @Test
    void aBreachClearsWithinThreeStepsOfAFixThoughTheNextForecastHasNotSeenIt() {
        rules("breach.above: 90");
        forecast(88, 0.1);
        steps(2, 88);
        steps(1, 45);
        steps(2, 88);
        steps(3, 45);
        forecast(89, 0.1);

        assertThat(events()).containsExactly("+breach@0", "-breach@7");
    }

    @Test
    void aSeriesThatHoversAtItsThresholdIsOneBreachUntilItHasStayedShortOfItForADay() {
        rules("breach.above: 90");
        for (; minute < 3000; minute += 8) {
            forecast(minute < 1000 && minute % 80 == 0 ? 91 : 87, 0);
        }

        assertThat(events()).containsExactly("+breach@0", "-breach@2408");
    }

    @Test
    void aSeriesThatPassesItsThresholdUnforeseenFiresAtOnceButNotForOneSpike() {
        rules("breach.above: 90");
        forecast(50, 0);
        steps(1, 50);
        steps(1, 99);
        steps(1, 50);
        steps(1, 89.5);
        steps(1, 90.2);

        assertThat(events()).containsExactly("+breach@4");
        assertThat(alerts.get(0).summary()).isEqualTo("has passed 90 B, and is at 90.2 B");
    }

    @Test
    void withNoForecastAtAllTheValuesOpenAndEndABreach() {
        rules("breach.above: 90");
        steps(2, 50);
        steps(1, 99);
        steps(2, 50);
        steps(100, 95);
        steps(10, 89.5);
        steps(3, 50);

        assertThat(events()).containsExactly("+breach@6", "-breach@117");
        assertThat(alerts.get(1).resolution()).isEqualTo("recovered");
    }

    @Test
    void aBreachThatOnlyAForecastSawGoesStaleWhenForecastsStop() {
        rules("breach.above: 90");
        forecast(50, 1);
        IntStream.range(0, 60).forEach(ahead -> steps(1, Math.min(50 + ahead, 87)));

        assertThat(events()).containsExactly("+breach@0", "-breach@50");
        assertThat(alerts.get(1).resolution()).isEqualTo("stale");
    }

    @Test
    void aSparseSeriesPassesItsThresholdWithNoForecast() {
        rules("breach.above: 90");
        for (; minute < 10; minute++) {
            steps(1, 95);
        }

        assertThat(events()).containsExactly("+breach@2");
    }

    @Test
    void aBreachOutlastsTheForecastsThatAreSkipped() {
        rules("breach.above: 90");
        forecast(50, 1);
        while (minute < 200) {
            steps(8, Math.min(50 + minute, 87));
            rig.partition.forecastSkipped(JobSeries.of(SUBJECT), (minute + HORIZON) * MINUTE);
        }
        forecast(87, 1);

        assertThat(events()).containsExactly("+breach@0");
    }

    @Test
    void aValueThatIsStillPastTheThresholdInThePresentPagesThoughNoForecastHasSeenIt() {
        rules("breach.above: 90");
        rig.now = 35 * MINUTE;
        forecast(50, 0);
        steps(25, 95);

        assertThat(alerts)
                .extracting(AlertRecord::firing, AlertRecord::replayed)
                .containsExactly(tuple(true, true), tuple(true, false));
    }

    private void rules(String yaml) {
        rig.start("jobs=[{alerts: {" + yaml + "}}]");
    }

    /** Its deciles are one apart. */
    private void forecast(double start, double slope) {
        double[][] deciles = new double[9][HORIZON];
        IntStream.range(0, 9)
                .forEach(level -> Arrays.setAll(deciles[level], ahead -> start + slope * ahead + level - 4.5));
        origin = Instant.ofEpochMilli(minute * MINUTE);
        rig.partition.take(new Forecast(
                SUBJECT, origin, MINUTE, origin, 0, "m@1", Map.of(), Map.of(), deciles, null, null, null, null, null));
    }

    private void anomaly(double value, double score, Resolution resolution) {
        step(
                value,
                new Verdict(null, 3e9, 4e9, score, null),
                new Anomaly(0, minute == 0, Shape.HIGH, score, 3.4e9, 3.8e9, true, true, resolution));
    }

    private void steps(int count, double value) {
        IntStream.range(0, count).forEach(i -> step(value, Verdict.NONE, null));
    }

    /** The last forecast judges it, if that reaches so far. */
    private void step(double value, Verdict verdict, Anomaly anomaly) {
        int ahead = origin == null ? HORIZON : minute - (int) (origin.toEpochMilli() / MINUTE);
        ClosedStep.Judge judge = ahead < HORIZON ? new ClosedStep.Judge(origin, 0, ahead) : null;
        rig.take(
                new ClosedStep(
                        SUBJECT, Instant.ofEpochMilli(minute * MINUTE), MINUTE, value, false, judge, 0, "By", verdict),
                anomaly);
        minute++;
    }

    private List<String> events() {
        return rig.events(0);
    }
}
