package io.totostreams.streams.internal.topology;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.CachingEngine;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.avro.Transcoder;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.TestInputTopic;
import org.apache.kafka.streams.TopologyTestDriver;
import org.apache.kafka.streams.test.TestRecord;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ServiceTopologyTest {
    private static final Instant NOW = Instant.parse("2026-06-01T00:00:00Z");
    private static final Instant START = Instant.parse("2020-01-01T00:00:00Z");
    private static final String SETTINGS = """
            input: {topics: ["metrics*"], maxRecordSize: 64KiB}
            jobs:
              - name: web
                match: {metric: "http_*", tags: {env: prod}}
                groupBy: [service]
                interval: 1m
                horizon: 5
                refresh: 1
              - {name: slow, match: {metric: http_errors}, interval: 1h}
            """;

    private final Network network =
            new Network(Models.find("../forecaster/src/test/resources/toto2/interleaved"), Compute.cpu(1));
    private Instant now = NOW;
    private TopologyTestDriver driver;
    private TestInputTopic<String, String> input;

    @BeforeEach
    void start(@TempDir Path state) {
        Settings settings = Settings.of(new SettingsTree(Map.of()).load(SETTINGS, "test"));
        Properties properties = new Properties();
        properties.put("state.dir", state.toString());
        PipelineMetrics metrics = new PipelineMetrics(new SimpleMeterRegistry());
        ModelAssignments assignments = ModelAssignments.fixed(settings.jobs(), new CachingEngine(network, 1 << 20));
        driver = new TopologyTestDriver(
                new ServiceTopology(
                                settings,
                                new Transcoder(),
                                assignments,
                                new Calendar(),
                                new NoBacklog(),
                                metrics,
                                new LocalTasks(() -> now, () -> true))
                        .build(),
                properties,
                NOW);
        input = driver.createInputTopic(
                "metrics", new StringSerializer(), new StringSerializer(), START, Duration.ZERO);
    }

    @AfterEach
    void stop() {
        driver.close();
        network.close();
    }

    @Test
    void forecastsAreKeyedBySeriesAndStampedWithTheWallClock() {
        for (int minute = 0; minute < 16; minute++) {
            input.pipeInput("untrusted", point("http_requests", "prod", START.plusSeconds(60L * minute), minute % 3));
            input.pipeInput("untrusted", point("http_requests", "test", START.plusSeconds(60L * minute), 1));
        }
        settle();

        List<TestRecord<String, byte[]>> records = read("toto.forecasts");
        assertThat(records).hasSize(1);
        assertThat(records.get(0).key()).isEqualTo("http_requests{env=\"prod\",service=\"cart\"}");
        assertThat(records.get(0).getRecordTime()).isAfter(NOW);
        Forecast forecast = OutputParser.forecast(records.get(0).value());
        assertThat(forecast.subject().job()).isEqualTo("web");
        assertThat(forecast.contextStart()).isEqualTo(START);
        assertThat(forecast.origin()).isEqualTo("2020-01-01T00:16:00Z");
        assertThat(forecast.intervalMs()).isEqualTo(60_000);
        assertThat(forecast.model()).matches("interleaved@[0-9a-f]{8}");
        assertThat(forecast.quantiles()).hasDimensions(9, 5);
        assertThat(read("toto.history")).hasSize(16);
        assertThat(read("toto.rejected")).isEmpty();
    }

    @Test
    void aSeriesGoesToEveryJobThatMatches() {
        input.pipeInput(point("http_errors", "prod", START, 7));
        settle();

        assertThat(read("toto.history"))
                .extracting(record -> new String(record.value(), UTF_8).substring(0, 12))
                .containsExactlyInAnyOrder("{\"job\":\"web\"", "{\"job\":\"slow");
    }

    @Test
    void badRecordsAreRejectedWithTheirBytesCauseAndPlaceAndTheStreamGoesOn() {
        List<String> bad = List.of(
                "{oops",
                point("http_requests", "prod", NOW.plusSeconds(3600), 1),
                point("http_requests", "prod", START, 1e200),
                "x".repeat((64 << 10) + 1),
                point("http_requests", "prod", START.minus(Duration.ofDays(30)), 1));
        input.pipeInput(point("http_requests", "prod", START, 1));
        bad.forEach(input::pipeInput);
        input.pipeInput("tombstone", (String) null);
        input.pipeInput(point("http_requests", "prod", START.plusSeconds(60), 2));
        settle();

        List<TestRecord<String, byte[]>> rejected = read("toto.rejected");
        assertThat(rejected)
                .extracting(record -> new String(record.value(), UTF_8))
                .isEqualTo(bad);
        assertThat(headers(rejected, "toto.reason"))
                .containsExactly("malformed", "future", "too_large", "too_large", "too_old");
        assertThat(headers(rejected, "toto.source.offset")).containsExactly("1", "2", "3", "4", "5");
        assertThat(headers(rejected, "toto.source.topic")).containsOnly("metrics");
        assertThat(headers(rejected, "toto.cause").get(1)).contains("2026-06-01T01:00:00Z", "input.maxAhead");
        assertThat(read("toto.history")).hasSize(2);
    }

    /** The numbers are those that the second release left an application's first unnamed store. */
    @ParameterizedTest
    @CsvSource({"jobs.0.name=plain, 22", "jobs.0.outlook=7d, 26", "jobs.0.totals.period=day, 26"})
    void anEmbeddersStoresKeepTheirNames(String setting, int number) {
        Settings settings = Settings.of(new SettingsTree(Map.of()).set(setting));
        StreamsBuilder builder = new StreamsBuilder();

        new ServiceTopology(
                        settings,
                        new Transcoder(),
                        null,
                        new Calendar(),
                        new NoBacklog(),
                        null,
                        new LocalTasks(() -> now, () -> true))
                .addTo(builder)
                .mapValues(Forecast::model)
                .groupByKey()
                .count();

        assertThat(builder.build().describe().toString())
                .contains("KSTREAM-AGGREGATE-STATE-STORE-%010d".formatted(number));
    }

    private void settle() {
        for (int tick = 0; tick < 5; tick++) {
            now = now.plusSeconds(2);
            driver.advanceWallClockTime(Duration.ofSeconds(2));
        }
    }

    private List<TestRecord<String, byte[]>> read(String topic) {
        return driver.createOutputTopic(topic, new StringDeserializer(), new ByteArrayDeserializer())
                .readRecordsToList();
    }

    private static List<String> headers(List<TestRecord<String, byte[]>> records, String name) {
        return records.stream()
                .map(record -> new String(record.headers().lastHeader(name).value(), UTF_8))
                .toList();
    }

    private static String point(String metric, String env, Instant time, double value) {
        return "{\"metric\":\"%s\",\"tags\":{\"service\":\"cart\",\"env\":\"%s\"},\"timestamp\":\"%s\",\"value\":%s}"
                .formatted(metric, env, time, value);
    }
}
