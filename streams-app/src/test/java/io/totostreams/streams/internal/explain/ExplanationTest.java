package io.totostreams.streams.internal.explain;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ExplanationTest {
    private static final Instant NOW = Instant.parse("2026-03-01T12:00:00Z");
    private static final SeriesId CPU = SeriesId.of("cpu", Map.of("env", "test"));
    private static final Subject SUBJECT = new Subject("default", CPU.key(), "cpu", CPU.tags());

    private final SeriesTrace trace = new SeriesTrace();

    @Test
    void saysWhichPatternOfEachJobFails() {
        assertThat(explain(
                        "jobs=[{name: a, match.metric: [disk, mem*]}, {name: b, match.tags: {env: prod}}]",
                        "derived=[{name: all, expr: sum(cpu)}]"))
                .contains(
                        "no job matches",
                        "a does not take it: it takes the metrics disk, mem*",
                        "b does not take it: it needs the tag env to be \"prod\"",
                        "an input of the derived series all");
    }

    @Test
    void countsThePointsThatAnIntervalStillNeeds() {
        trace.pointMillis.addAll(List.of(1L, 2L, 3L));

        assertThat(explain())
                .contains("default matches it", "waits for 6 more points", "no instance of toto-streams is running");
        assertThat(explain("jobs.0.interval=1m")).contains("waits for its first step to close");
    }

    @Test
    void countsTheStepsToTheFirstForecastAndSeesSilence() {
        trace.lastSteps.put(
                "default",
                new ClosedStep(SUBJECT, NOW.minusSeconds(3660), 60_000, 5, false, null, 30, "By", Verdict.LEARNING));

        assertThat(explain())
                .contains(
                        "(60 minutes ago), with the value 5 B; it is silent",
                        "waits for 30 more steps for its first forecast, or about 30 minutes",
                        "128 steps");
    }

    @Test
    void namesTheCycleOfTheLastForecast() {
        trace.lastSteps.put(
                "default",
                new ClosedStep(SUBJECT, NOW.minusSeconds(60), 60_000, 5, false, null, 0, null, Verdict.NONE));
        trace.lastForecasts.put(
                "default",
                new Forecast(
                        SUBJECT,
                        NOW,
                        60_000,
                        NOW,
                        0,
                        "m",
                        Map.of(),
                        Map.of(),
                        new double[9][1],
                        null,
                        null,
                        null,
                        null,
                        "29h"));

        assertThat(explain()).contains("it repeats every 29h");
    }

    @Test
    void saysWhyAnOpenAlertReachesNobody() {
        trace.lastSteps.put(
                "default",
                new ClosedStep(SUBJECT, NOW.minusSeconds(60), 60_000, 5, false, null, 0, null, Verdict.NONE));
        AlertRecord notice = new AlertRecord(
                SUBJECT,
                "anomaly",
                true,
                NOW,
                NOW,
                5.0,
                null,
                null,
                "is high",
                false,
                AlertRecord.Extent.NONE,
                null,
                AlertRecord.NOTICE,
                "i");
        trace.lastAlerts.put(AlertKey.of(notice), notice);

        assertThat(explain()).contains("it is high; nobody is told");
        assertThat(explain("alerts.alertmanager.url=http://localhost:9093")).contains("that is a notice");
    }

    private String explain(String... assignments) {
        SettingsTree tree = new SettingsTree(Map.of());
        List.of(assignments).forEach(tree::set);
        List<String> lines = new ArrayList<>();
        Explanation explanation = new Explanation(Settings.of(tree), CPU, lines::add);
        explanation.bySettings();
        explanation.describe(trace, NOW);
        return String.join("\n", lines);
    }
}
