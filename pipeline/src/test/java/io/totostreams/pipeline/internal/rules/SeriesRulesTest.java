package io.totostreams.pipeline.internal.rules;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The rules by themselves, on minutes whose verdicts and forecasts are given. */
class SeriesRulesTest {
    private static final long MINUTE = 60_000;
    private static final Grid MINUTES = new Grid(Interval.parse("1m"), ZoneOffset.UTC);

    private final Calendar calendar = new Calendar();
    private final List<Alert> alerts = new ArrayList<>();
    private SeriesRules watch = new SeriesRules(RulesState.FRESH.in("By"));
    private AlertRules rules = rules("anomalies: true");
    private int minute;

    @Test
    void anAnomalyRisesOnlyUpwardsAndEndsWithItsWorstValue() {
        anomaly(4.627355648e9, 0.7, null);
        anomaly(9e9, 2, null);
        anomaly(4.7e9, 0.7, null);
        anomaly(8e9, 1.5, null);
        anomaly(3.6e9, 0, "recovered");

        assertThat(alerts)
                .extracting(Alert::urgency, Alert::summary)
                .containsExactly(
                        tuple(Urgency.WITH_OTHERS, "is high at 4.6 GB, usually 3.4 to 3.8 GB at this time"),
                        tuple(
                                Urgency.UNLESS_ALONE,
                                "is high at 9 GB, usually 3.4 to 3.8 GB at this time; it began 2 minutes ago"),
                        tuple(Urgency.UNLESS_ALONE, "is back to normal; its worst was 9 GB"));
        assertThat(alerts.get(2).extent()).isEqualTo(new AlertRecord.Extent(null, null, 9e9, 2.0));
    }

    @Test
    void anAnomalyOutlastsASilenceAndOpensAgainAfterALongOne() {
        anomaly(9e9, 2, null);
        minute += 100;
        anomaly(9e9, 2, null);
        minute += 400;
        anomaly(9e9, 2, null);

        assertThat(events()).containsExactly("+anomaly@0", "-anomaly@282", "+anomaly@502");
        assertThat(alerts.get(1).resolution()).isEqualTo(Resolution.STALE);
        assertThat(alerts.get(2).startedMillis()).isEqualTo(502 * MINUTE);
    }

    @Test
    void aMutedStepEndsAnAnomalyAndAStepWithNoForecastDoesNot() {
        anomaly(9e9, 2, null);
        step(1, null, Verdict.NO_FORECAST);
        step(1, null, Verdict.MUTED);

        assertThat(events()).containsExactly("+anomaly@0", "-anomaly@2");
        assertThat(alerts.get(1).resolution()).isEqualTo(Resolution.MUTED);
    }

    @Test
    void silenceCountsFromTheEndOfAMutingEvent() {
        rules = rules("noData: 10m, muteDuring: [maintenance]");
        calendar.put("k", new CalendarEntry("maintenance", Map.of(), 3 * MINUTE, 100 * MINUTE, 1));
        steps(5, 0, 0);
        watch.silence(setup(), 200 * MINUTE);

        assertThat(events()).containsExactly("+no_data@110");
    }

    @Test
    void silenceFiresOnceWhetherTheClockOrTheNextStepShowsIt() {
        rules = rules("noData: 10m");
        steps(5, 0, 0);
        minute += 9;
        steps(1, 0, 0);
        minute += 10;
        steps(1, 0, 0);
        watch.silence(setup(), 40 * MINUTE);
        watch.silence(setup(), 45 * MINUTE);
        minute = 50;
        steps(1, 0, 0);

        assertThat(events()).containsExactly("+no_data@25", "-no_data@25", "+no_data@36", "-no_data@50");
    }

    @Test
    void aLowerProbabilityWarnsSoonerAndAWobbleDoesNotResolve() {
        rules = rules("breach: {above: 90, probability: 0.2}");
        List.of(30, 50, 30, 50, 30, 30).forEach(start -> {
            forecast(start, 1);
            minute += 8;
        });

        assertThat(events()).containsExactly("+breach@8", "-breach@40");
        assertThat(alerts.get(0).summary()).isEqualTo("will pass 90 B in about 38 minutes, around 1 Jan 00:46 UTC");
    }

    @Test
    void aBreachClearsWithinThreeStepsOfAFixThoughTheNextForecastHasNotSeenIt() {
        rules = rules("breach.above: 90");
        forecast(88, 0.1);
        steps(2, 88, 88);
        steps(1, 45, 88);
        steps(2, 88, 88);
        steps(3, 45, 88);
        forecast(89, 0.1);

        assertThat(events()).containsExactly("+breach@0", "-breach@7");
    }

    @Test
    void aSeriesThatHoversAtItsThresholdIsOneBreachUntilItHasStayedShortOfItForADay() {
        rules = rules("breach.above: 90");
        for (; minute < 3000; minute += 8) {
            forecast(minute < 1000 && minute % 80 == 0 ? 91 : 87, 0);
        }

        assertThat(events()).containsExactly("+breach@0", "-breach@2408");
    }

    @Test
    void aSeriesThatPassesItsThresholdUnforeseenFiresAtOnceButNotForOneSpike() {
        rules = rules("breach.above: 90");
        forecast(50, 0);
        steps(1, 50, 50);
        steps(1, 99, 50);
        steps(1, 50, 50);
        steps(1, 89.5, 50);
        steps(1, 90.2, 50);

        assertThat(events()).containsExactly("+breach@4");
        assertThat(alerts.get(0).summary()).isEqualTo("has passed 90 B, and is at 90.2 B");
    }

    private static AlertRules rules(String yaml) {
        return Settings.of(new SettingsTree(Map.of()).set("jobs=[{alerts: {" + yaml + "}}]"))
                .jobs()
                .get(0)
                .alerts();
    }

    /** Its deciles are one apart. */
    private void forecast(double start, double slope) {
        double[][] deciles = new double[9][48];
        IntStream.range(0, 9)
                .forEach(level -> Arrays.setAll(deciles[level], ahead -> start + slope * ahead + level - 4.5));
        watch.forecast(setup(), new SeriesForecast(MINUTES, minute, deciles));
    }

    private void anomaly(double value, double score, String resolution) {
        step(
                value,
                null,
                new Verdict(
                        null,
                        3e9,
                        4e9,
                        score,
                        new Verdict.Anomaly(Instant.EPOCH, "high", score, 3.4e9, 3.8e9, true, true, resolution)));
    }

    private void steps(int count, double value, double median) {
        IntStream.range(0, count).forEach(i -> step(value, new Band(median - 1, median, median + 1), Verdict.NONE));
    }

    /** Through its stored form each time, as on the stream. */
    private void step(double value, Band expected, Verdict verdict) {
        watch.step(setup(), new Step(minute * MINUTE, (minute + 1) * MINUTE, value, expected, verdict));
        minute++;
        StoredFormat format = new StoredFormat("rules", 3);
        ByteWriter out = format.writer();
        RulesStateMapper.write(out, watch.state());
        watch = new SeriesRules(RulesStateMapper.read(format.reader(out.toBytes())));
    }

    private SeriesRules.Setup setup() {
        return new SeriesRules.Setup(rules, Mutes.of(calendar, rules.muteDuring(), Map.of()), alerts::add);
    }

    private List<String> events() {
        return alerts.stream()
                .map(alert -> (alert.firing() ? "+" : "-") + alert.kind().label() + "@" + alert.atMillis() / MINUTE)
                .toList();
    }
}
