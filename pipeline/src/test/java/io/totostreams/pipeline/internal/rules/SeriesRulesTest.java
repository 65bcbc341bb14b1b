package io.totostreams.pipeline.internal.rules;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.pipeline.internal.rules.AlertRules.Anomaly;
import io.totostreams.pipeline.internal.rules.AlertRules.Breach;
import io.totostreams.pipeline.internal.rules.AlertRules.Direction;
import io.totostreams.pipeline.internal.rules.AlertRules.Sensitivity;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules by themselves, on minutes whose forecast is always 100 with noise of 1. */
class SeriesRulesTest {
    private static final long MINUTE = 60_000;
    private static final Band USUAL = new Band(98.7, 100, 101.3);
    private static final Breach NO_BREACH = AlertRules.NONE.breach();

    private final Random random = new Random(1);
    private final Calendar calendar = new Calendar();
    private final List<Alert> alerts = new ArrayList<>();
    private SeriesRules watch = new SeriesRules(RulesState.FRESH);
    private AlertRules rules = anomalies(Direction.BOTH, 0, 0, 0);
    private int minute;

    @Test
    void aSpikeIsOneIncidentAndDoesNotHideASmallerOneLater() {
        steps(500, 0);
        steps(1, 1000);
        steps(200, 0);
        steps(1, 10);
        steps(50, 0);

        assertThat(events()).containsExactly("+anomaly@500", "-anomaly@508", "+anomaly@701", "-anomaly@709");
        assertThat(alerts.get(0).summary()).matches("is unusually high at 1\\d{3}; expected 98.7 to 101.3");
    }

    @Test
    void spikesThatKeepComingAreNormal() {
        for (int day = 0; day < 10; day++) {
            steps(300, 0);
            steps(1, 50);
        }

        assertThat(alerts).filteredOn(Alert::firing).hasSize(2);
    }

    @Test
    void aSmallShiftThatNoSingleStepShowsIsFound() {
        steps(1000, 0);
        steps(40, 2);

        assertThat(alerts)
                .singleElement()
                .satisfies(alert -> assertThat(alert.atMillis() / MINUTE).isBetween(1002L, 1025L));
    }

    @Test
    void theFirstMoveOfAFlatSeriesFires() {
        for (; minute < 200; minute++) {
            step(minute < 199 ? 0 : 1, new Band(0, 0, 0));
        }

        assertThat(events()).containsExactly("+anomaly@199");
    }

    @ParameterizedTest
    @CsvSource({
        "BELOW,0,0,20,0",
        "BELOW,0,0,-20,1",
        "BOTH,30,0,20,0",
        "BOTH,30,0,-40,1",
        "BOTH,0,0.3,20,0",
        "ABOVE,0,0.3,40,1"
    })
    void directionAndLeastDeviations(Direction direction, double absolute, double relative, double spike, int fired) {
        rules = anomalies(direction, absolute, relative, 0);
        steps(300, 0);
        steps(1, spike);

        assertThat(alerts).hasSize(fired);
    }

    @Test
    void itMustLastEvenIfTheForecastHasFollowedIt() {
        rules = anomalies(Direction.BOTH, 0, 0, 15);
        steps(300, 0);
        steps(3, 20);
        steps(297, 0);
        steps(4, 20);
        for (; minute < 800; minute++) {
            step(120 + random.nextGaussian(), new Band(118.7, 120, 121.3));
        }

        assertThat(events()).containsExactly("+anomaly@614", "-anomaly@686");
        assertThat(alerts).allMatch(alert -> alert.startedMillis() == 600 * MINUTE);
    }

    @Test
    void aMutedEventNeitherAlertsNorRaisesTheBar() {
        rules = new AlertRules(rules.anomaly(), NO_BREACH, Duration.ofMinutes(10), List.of("maintenance"));
        calendar.put("k", new CalendarEntry("maintenance", Map.of(), 300 * MINUTE, 400 * MINUTE, 1));
        steps(300, 0);
        steps(50, 80);
        minute = 405;
        // After a gap, the first steps are not judged.
        steps(1, 30);
        steps(7, 0);
        steps(1, 15);

        assertThat(events()).containsExactly("+anomaly@413");
    }

    @Test
    void silenceFiresOnceWhetherTheClockOrTheNextStepShowsIt() {
        rules = new AlertRules(null, NO_BREACH, Duration.ofMinutes(10), List.of());
        steps(5, 0);
        minute += 9;
        steps(1, 0);
        minute += 10;
        steps(1, 0);
        watch.silence(setup(), 40 * MINUTE);
        watch.silence(setup(), 45 * MINUTE);
        minute = 50;
        steps(1, 0);

        assertThat(events()).containsExactly("+no_data@25", "-no_data@25", "+no_data@36", "-no_data@50");
    }

    @Test
    void aLowerProbabilityWarnsSoonerAndAWobbleDoesNotResolve() {
        rules = new AlertRules(null, new Breach(90.0, null, 0.2, null), null, List.of());
        List.of(30, 50, 30, 50, 30, 30).forEach(start -> {
            double[][] rising = new double[9][48];
            for (int level = 0; level < 9; level++) {
                int decile = level;
                Arrays.setAll(rising[level], ahead -> start + ahead + decile - 4.5);
            }
            watch.forecast(setup(), new SeriesForecast(new Grid(Interval.parse("1m"), ZoneOffset.UTC), minute, rising));
            minute += 8;
        });

        assertThat(events()).containsExactly("+breach@8", "-breach@40");
        assertThat(alerts.get(0).summary()).isEqualTo("will pass 90 in about 38 minutes, around 1 Jan 00:46 UTC");
    }

    private static AlertRules anomalies(Direction direction, double absolute, double relative, int minutes) {
        Anomaly rule = new Anomaly(Sensitivity.MEDIUM, direction, absolute, relative, Duration.ofMinutes(minutes));
        return new AlertRules(rule, NO_BREACH, null, List.of());
    }

    private void steps(int count, double offset) {
        for (int end = minute + count; minute < end; minute++) {
            step(100 + offset + random.nextGaussian(), USUAL);
        }
    }

    /** Through its stored form each time, as on the stream. */
    private void step(double value, Band expected) {
        watch.step(setup(), new Step(minute * MINUTE, (minute + 1) * MINUTE, value), expected);
        StoredFormat format = new StoredFormat("rules", 2);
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
