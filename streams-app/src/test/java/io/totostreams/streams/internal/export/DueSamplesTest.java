package io.totostreams.streams.internal.export;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.SettingsTree;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DueSamplesTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");
    private static final Subject SUBJECT =
            new Subject("default", "m{lead=\"x\"}", "m", new TreeMap<>(Map.of("lead", "x")));

    private final DueSamples samples =
            new DueSamples(Settings.of(new SettingsTree(Map.of()).set("jobs.0.refresh=4"))::job);

    @Test
    void theExpectedRangeIsSentAsEachStepBeginsAndOnceForEachStep() {
        samples.add(forecast(0, 0, 100));
        assertThat(medians("toto_forecast_ahead")).containsExactly("0 12m 111.0", "0 24m 123.0", "0 48m 147.0");

        samples.advance(NOON.plusSeconds(61).toEpochMilli());
        assertThat(medians("toto_forecast")).containsExactly("0 x 100.0", "1 x 101.0");

        samples.add(forecast(0, 1, 200));
        samples.add(forecast(4, 0, 300));
        samples.advance(NOON.plusSeconds(240).toEpochMilli());
        assertThat(medians("toto_forecast")).containsExactly("2 x 202.0", "3 x 203.0", "4 x 300.0");
    }

    @Test
    void aClosedStepGivesItsValueRangeAndScoreAndACorrectionNothing() {
        samples.add(new ClosedStep(
                SUBJECT, NOON, 60_000, 5, false, null, 0, null, new Verdict(null, 1.0, null, 0.25, null)));
        samples.add(new ClosedStep(SUBJECT, NOON, 60_000, 6, true, null, 0));

        assertThat(samples.take())
                .map(series -> series.id().metric() + " " + series.values()[0])
                .containsExactly("toto_value 5.0", "toto_normal_low 1.0", "toto_anomaly_score 0.25");
    }

    @Test
    void aLongStepGoesUnderItsLastSecond() {
        samples.add(new ClosedStep(SUBJECT, NOON, 3_600_000, 5, false, null, 0));

        assertThat(samples.take())
                .map(series -> Instant.ofEpochMilli(series.epochMillis()[0]))
                .containsExactly(Instant.parse("2026-03-01T12:59:59Z"));
    }

    private List<String> medians(String metric) {
        return samples.take().stream()
                .filter(series -> series.id().metric().equals(metric)
                        && series.id().tags().get("quantile").equals("0.5"))
                .map(series -> (series.epochMillis()[0] - NOON.toEpochMilli()) / 60_000 + " "
                        + series.id().tags().get("lead") + " " + series.values()[0])
                .toList();
    }

    private static Forecast forecast(int minute, int revision, double level) {
        double[][] quantiles = new double[9][];
        Arrays.setAll(
                quantiles,
                decile -> IntStream.range(0, 48)
                        .mapToDouble(ahead -> level + ahead + decile - 4)
                        .toArray());
        return new Forecast(
                SUBJECT,
                NOON.plusSeconds(60L * minute),
                60_000,
                NOON,
                revision,
                "model",
                Map.of(),
                Map.of(),
                quantiles);
    }
}
