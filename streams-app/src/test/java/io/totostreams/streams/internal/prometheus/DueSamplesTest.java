package io.totostreams.streams.internal.prometheus;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DueSamplesTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");
    private static final Subject SUBJECT =
            new Subject("default", "m{lead=\"x\"}", "m", new TreeMap<>(Map.of("lead", "x")));

    private static final DueSamples.Place NEW = new DueSamples.Place(0, NOON.toEpochMilli(), DueSamples.Place.UNSENT);

    private DueSamples samples = samples();

    @Test
    void theExpectedRangeIsSentAsEachStepBeginsAndOnceForEachStep() {
        samples.add(forecast(0, 0, 100), NEW);
        assertThat(medians("toto_forecast_ahead")).containsExactly("0 12m 111.0", "0 24m 123.0", "0 48m 147.0");

        samples.advance(NOON.plusSeconds(61).toEpochMilli());
        assertThat(medians("toto_forecast")).containsExactly("0 x 100.0", "1 x 101.0");

        samples.add(forecast(0, 1, 200), NEW);
        samples.add(forecast(4, 0, 300), NEW);
        samples.advance(NOON.plusSeconds(240).toEpochMilli());
        assertThat(medians("toto_forecast")).containsExactly("2 x 202.0", "3 x 203.0", "4 x 300.0");
    }

    @Test
    void aClosedStepGivesItsValueRangeAndScoreAndACorrectionNothing() {
        samples.add(
                new ClosedStep(
                        SUBJECT, NOON, 60_000, 5, false, null, 0, null, new Verdict(null, 1.0, null, 0.25, null)),
                NEW);
        samples.add(new ClosedStep(SUBJECT, NOON, 60_000, 6, true, null, 0, null, Verdict.NONE), NEW);

        assertThat(samples.take())
                .map(series -> series.id().metric() + " " + series.values()[0])
                .containsExactly("toto_value 5.0", "toto_normal_low 1.0", "toto_anomaly_score 0.25");
    }

    @Test
    void aLongStepGoesUnderItsLastSecond() {
        samples.add(new ClosedStep(SUBJECT, NOON, 3_600_000, 5, false, null, 0, null, Verdict.NONE), NEW);

        assertThat(samples.take())
                .map(series -> Instant.ofEpochMilli(series.epochMillis()[0]))
                .containsExactly(Instant.parse("2026-03-01T12:59:59Z"));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 5, 10, 15, 60, 1440})
    void aRuleThatLooksBackFiveMinutesAlwaysSeesTheNewestScore(int minutes) {
        long interval = minutes * 60_000L;
        long midnight = NOON.toEpochMilli() + 43_200_000;
        long closesAfter = 30_000;
        List<TimeSeries> stored = new ArrayList<>();
        for (long now = midnight + interval + closesAfter; now < midnight + 4 * interval; now += 10_000) {
            long newest = (now - closesAfter - midnight) / interval - 1;
            if ((now - closesAfter - midnight) % interval == 0) {
                samples.add(
                        scored(Instant.ofEpochMilli(midnight + newest * interval), interval, (double) newest),
                        new DueSamples.Place(newest, now, DueSamples.Place.UNSENT));
            }
            samples.advance(now);
            samples.take().stream()
                    .filter(series -> series.id().metric().equals("toto_anomaly_score"))
                    .forEach(stored::add);

            TimeSeries last = stored.get(stored.size() - 1);
            assertThat(last.epochMillis()[0]).isBetween(now - 299_999, now);
            assertThat(last.values()).containsExactly((double) newest);
        }
        assertThat(stored.stream().map(series -> series.epochMillis()[0]).toList())
                .isSorted()
                .doesNotHaveDuplicates();

        samples.advance(Long.MAX_VALUE);
        assertThat(samples.take()).allMatch(series -> series.epochMillis()[0] < midnight + 5 * interval);
    }

    @Test
    void thePartitionsNextOwnerSendsTheRestOfAForecastAndNothingTwice() {
        ConsumerRecord<String, String> record = new ConsumerRecord<>("toto.forecasts", 0, 7, "", "");
        PartitionExport first = new PartitionExport(samples, null);
        samples.add(forecast(0, 0, 100), first.placeOf(record));
        OffsetAndMetadata committed = first.advance(8, NOON.plusSeconds(61).toEpochMilli());
        assertThat(committed.offset()).isEqualTo(8);

        samples = samples();
        PartitionExport next = new PartitionExport(samples, committed);
        assertThat(next.firstOffset()).isEqualTo(7);
        samples.add(forecast(0, 0, 100), next.placeOf(record));
        assertThat(samples.take()).isEmpty();
        committed = next.advance(8, NOON.plusSeconds(600).toEpochMilli());

        assertThat(medians("toto_forecast")).containsExactly("2 x 102.0", "3 x 103.0");
        assertThat(new PartitionExport(samples, committed).firstOffset()).isEqualTo(8);
        assertThat(new PartitionExport(samples, new OffsetAndMetadata(5)).firstOffset())
                .isEqualTo(5);
    }

    @Test
    void onlyTheChosenMetricsAreSent() {
        assertThat(metricsSent())
                .containsExactlyInAnyOrder(
                        "toto_value",
                        "toto_forecast",
                        "toto_normal_low",
                        "toto_normal_high",
                        "toto_anomaly_score",
                        "toto_forecast_ahead",
                        "toto_outlook_ahead");
        assertThat(metricsSent("output.remoteWrite.series=toto_forecast,toto_anomaly_score"))
                .containsExactlyInAnyOrder("toto_forecast", "toto_anomaly_score");
    }

    private static Stream<String> metricsSent(String... settings) {
        DueSamples chosen = samples(settings);
        chosen.add(scored(NOON, 60_000, 1), NEW);
        chosen.add(forecast(0, 0, 100), NEW);
        chosen.addOutlook(forecast(0, 0, 100), NEW);
        chosen.advance(NOON.toEpochMilli());
        return chosen.take().stream().map(series -> series.id().metric()).distinct();
    }

    private static DueSamples samples(String... settings) {
        SettingsTree tree = new SettingsTree(Map.of()).set("jobs.0.refresh=4");
        Stream.of(settings).forEach(tree::set);
        return new DueSamples(Settings.of(tree));
    }

    private static ClosedStep scored(Instant start, long intervalMs, double score) {
        return new ClosedStep(
                SUBJECT, start, intervalMs, 5, false, null, 0, null, new Verdict(null, 1.0, 9.0, score, null));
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
                quantiles,
                null,
                null,
                null,
                null,
                null);
    }
}
