package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import io.opentelemetry.api.common.AttributeKey;
import io.opentelemetry.api.common.Attributes;
import io.opentelemetry.api.metrics.DoubleHistogram;
import io.opentelemetry.exporter.otlp.http.metrics.OtlpHttpMetricExporter;
import io.opentelemetry.sdk.metrics.SdkMeterProvider;
import io.opentelemetry.sdk.metrics.export.PeriodicMetricReader;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.prometheus.Metadata;
import io.totostreams.streams.internal.prometheus.MetricType;
import io.totostreams.streams.internal.prometheus.RequestWriter;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.xerial.snappy.Snappy;

/** The receivers, with OpenTelemetry's own SDK and with requests that are wrong. */
class ReceiversIT extends WithBroker {
    private static final String PROTOBUF = "Content-Type: application/x-protobuf";
    private static final String V2 = PROTOBUF + ";proto=io.prometheus.write.v2.Request";
    private static final String JSON = "Content-Type: application/json; charset=utf-8";
    private static final String TOKEN = "Authorization: Bearer hush";

    @Test
    void takesEachFormatAndTellsASenderWhatIsWrong() throws IOException {
        String config = estate.config("door", """
                model: linear
                input: {topics: [NAME.metrics]}
                ingest: {enabled: true, token: hush, maxBodySize: 64KiB}
                derived: [{name: p90, interval: 1s, expr: "histogram_quantile(0.9, sum by (le, route) (rate(wait.time_bucket[2s])))"}]
                jobs: [{interval: 1s, grace: 2s}]
                """);
        try (LocalService service = new LocalService(folder, config)) {
            exportWithTheSdk(service);

            long now = System.currentTimeMillis();
            byte[] v2 = Snappy.compress(RequestWriter.v2(List.of(
                    TimeSeries.of(SeriesId.parse("by_v2{a=\"b\"}"), now, 2)
                            .with(new Metadata(MetricType.GAUGE, "bytes")),
                    TimeSeries.of(SeriesId.of("", Map.of("a", "b")), now, 3))));
            HttpResponse<String> partial = service.post("api/v1/write", v2, V2, TOKEN);
            assertThat(partial.statusCode() + partial.body()).startsWith("4001 series have no __name__");
            assertThat(partial.headers().firstValue("X-Prometheus-Remote-Write-Samples-Written"))
                    .contains("1");
            byte[] json = gzip("""
                    {"resourceMetrics": [{"scopeMetrics": [{"metrics": [{"name": "by_json", "gauge": {"dataPoints": [
                      {"timeUnixNano": "%d000000", "asDouble": 4, "attributes": [{"key": "a", "value": {"stringValue": "b"}}]}]}}]}]}]}
                    """.formatted(now).getBytes(UTF_8));
            assertThat(service.post("v1/metrics", json, JSON, TOKEN, "Content-Encoding: gzip")
                            .body())
                    .isEqualTo("{}");
            await().atMost(Product.PATIENCE).untilAsserted(() -> {
                assertThat(LiveFeed.steps(estate, "door", "by_v2"))
                        .map(step -> step.value() + step.unit())
                        .containsExactly("2.0By");
                assertThat(LiveFeed.steps(estate, "door", "by_json"))
                        .map(ClosedStep::value)
                        .containsExactly(4.0);
            });

            assertRefusals(service, v2);
            assertThat(estate.committed("door.rejected")).isEmpty();
        }
    }

    @Test
    void standaloneNeedsNoKafkaAndKeepsAllInItsFolder() throws IOException {
        String servers =
                " --bootstrap-servers 127.0.0.1:" + EmbeddedBroker.freePort(0).orElseThrow();
        long minute = Instant.now().getEpochSecond() / 60 - 5;
        Files.write(
                folder.resolve("past.csv"),
                Stream.concat(
                                Stream.of("time,load"),
                                LongStream.range(minute - 200, minute).mapToObj(at -> 60 * at + "," + at % 7))
                        .toList());
        String run = "run --standalone data --set http.port=0 --set model=linear --set jobs.0.refresh=1" + servers;
        try (Product first = new Product(folder, run)) {
            first.awaitText("(reading) metrics");
            assertThat(Product.output(folder, "backfill past.csv" + servers))
                    .containsExactly("loaded 200 points of 1 series");
            assertThat(first.stop()).isZero();
        }
        try (Product second = new Product(folder, run)) {
            String page = second.awaitText("the page is at (\\S+)\n");
            byte[] live = Snappy.compress(
                    RequestWriter.v1(List.of(TimeSeries.of(SeriesId.parse("load"), 60_000 * minute, 3))));
            assertThat(Estate.post(page + "api/v1/write", live).statusCode()).isEqualTo(204);

            // One live point is enough, since the history has outlived the process.
            await().atMost(Product.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> Estate.get(page + "api/v1/query?query=toto_forecast")
                            .contains("quantile"));
            assertThat(second.stop()).isZero();
        }
        assertThat(folder.resolve("data").toFile().list()).containsExactlyInAnyOrder("broker.lock", "kafka", "state");
    }

    private void exportWithTheSdk(LocalService service) {
        OtlpHttpMetricExporter exporter = OtlpHttpMetricExporter.builder()
                .setEndpoint(service.page() + "v1/metrics")
                .addHeader("Authorization", "Bearer hush")
                .setCompression("gzip")
                .build();
        try (SdkMeterProvider sdk = SdkMeterProvider.builder()
                .registerMetricReader(PeriodicMetricReader.builder(exporter)
                        .setInterval(Duration.ofMillis(250))
                        .build())
                .build()) {
            DoubleHistogram waits =
                    sdk.get("shop").histogramBuilder("wait.time").setUnit("ms").build();
            await().atMost(Product.PATIENCE).until(() -> {
                waits.record(80, Attributes.of(AttributeKey.stringKey("route"), "/cart"));
                return LiveFeed.steps(estate, "door", "p90").size() > 2;
            });
        }
        // All are in the SDK's bucket from 75 to 100.
        assertThat(LiveFeed.steps(estate, "door", "p90"))
                .allSatisfy(step -> assertThat(step.value()).isCloseTo(97.5, within(1e-6)));
        assertThat(LiveFeed.steps(estate, "door", "wait.time_sum"))
                .isNotEmpty()
                .allMatch(step -> step.unit().equals("ms/s"));
        assertThat(LiveFeed.steps(estate, "door", "wait.time_bucket")).isEmpty();
    }

    private static void assertRefusals(LocalService service, byte[] v2) throws IOException {
        byte[] large = new byte[70_000];
        byte[] junk = "junk".getBytes(UTF_8);
        assertThat(Stream.of(
                                service.post("api/v1/write", v2, V2),
                                service.post("v1/metrics/", junk, PROTOBUF),
                                service.post("api/v1/write", junk, PROTOBUF, TOKEN),
                                service.post("api/v1/write", v2, PROTOBUF, TOKEN),
                                service.post("v1/metrics", junk, JSON, TOKEN),
                                service.post("v1/metrics", junk, PROTOBUF, TOKEN, "Content-Encoding: gzip"),
                                service.post("v1/metrics", large, PROTOBUF, TOKEN),
                                service.post("v1/metrics", gzip(large), PROTOBUF, TOKEN, "Content-Encoding: gzip"),
                                service.post("api/v1/write", Snappy.compress(large), PROTOBUF, TOKEN),
                                service.post(
                                        "api/v1/write", v2, PROTOBUF + ";proto=io.prometheus.write.v3.Request", TOKEN),
                                service.post("api/v1/write", v2, V2, TOKEN, "Content-Encoding: zstd"))
                        .map(HttpResponse::statusCode))
                .containsExactly(401, 401, 400, 400, 400, 400, 413, 413, 413, 415, 415);
    }

    private static byte[] gzip(byte[] bytes) throws IOException {
        ByteArrayOutputStream packed = new ByteArrayOutputStream();
        try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
            out.write(bytes);
        }
        return packed.toByteArray();
    }
}
