package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.prometheus.RequestWriter;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.assertj.core.data.Percentage;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.api.parallel.Isolated;
import org.xerial.snappy.Snappy;

/** In from a real Prometheus and a real VictoriaMetrics, and back out to Prometheus. */
@Execution(ExecutionMode.CONCURRENT)
@Isolated("Prometheus must scrape on time")
@Order(8)
class PrometheusIT extends WithBroker {
    private static final Map<String, String> EXPRESSIONS = Map.of(
            "d_traffic", "sum by (service) (rate(requests_total[6s]))",
            "d_errors",
                    "sum by (service) (rate(requests_total{code=~'5..'}[6s])) / sum by (service) (rate(requests_total[6s]))",
            "d_p90", "histogram_quantile(0.9, sum by (service, le) (rate(wait_seconds_bucket[6s])))",
            "d_pods", "count by (service) (served)");

    @BeforeEach
    void needPrometheus() {
        Prometheus.assumeInstalled();
        VictoriaMetrics.assumeInstalled();
    }

    @Test
    @SuppressWarnings("try")
    void derivedSeriesOfPodsThatComeAndGoAgreeWithItsOwnAnswers() throws IOException {
        String derived = EXPRESSIONS.entrySet().stream()
                .map(entry -> "{name: %s, interval: 2s, expr: \"%s\"}".formatted(entry.getKey(), entry.getValue()))
                .collect(Collectors.joining(", ", "derived: [", "]\n"));
        String config = estate.config("pods", derived + """
                model: linear
                input: {topics: [NAME.metrics]}
                ingest: {enabled: true, token: hush}
                jobs:
                  - {name: sums, match.metric: "d_*", grace: 3s}
                  - {name: raw, match.metric: [served, vm_requests_total], interval: 2s, grace: 3s}
                """);
        try (LocalService service = new LocalService(folder, config);
                Pods pods = new Pods();
                Prometheus prometheus =
                        new Prometheus(folder, freePort(), """
                        global: {scrape_interval: 500ms}
                        scrape_configs: [{job_name: pods, static_configs: %s}]
                        remote_write:
                          - url: "%sapi/v1/write"
                            authorization: {credentials: hush}
                            queue_config: {batch_send_deadline: 300ms}
                            metadata_config: {send_interval: 2s}
                        """.formatted(pods.targets(), service.page()));
                VictoriaMetrics agent = startAgent(service, pods)) {
            await().atMost(Product.PATIENCE)
                    .pollInterval(Duration.ofSeconds(2))
                    .until(() -> LiveFeed.steps(estate, "pods", "d_traffic").size() >= 10);

            for (Map.Entry<String, String> derivation : EXPRESSIONS.entrySet()) {
                List<ClosedStep> steps = LiveFeed.steps(estate, "pods", derivation.getKey());
                assertThat(steps).hasSizeGreaterThan(8);
                for (ClosedStep step : steps) {
                    JsonNode own = prometheus.query(
                            derivation.getValue(), step.timestamp().plusMillis(1999));
                    assertThat(step.value())
                            .as("%s", step)
                            .isCloseTo(own.at("/0/value/1").asDouble(), Percentage.withPercentage(2));
                }
            }
            // Nothing in its name says that it is a counter.
            assertThat(LiveFeed.steps(estate, "pods", "served"))
                    .last()
                    .extracting(ClosedStep::unit)
                    .isEqualTo("/s");
            // The first pod serves 100 requests a second, give or take 50.
            assertThat(LiveFeed.steps(estate, "pods", "vm_requests_total"))
                    .filteredOn(step -> step.subject()
                            .tags()
                            .entrySet()
                            .containsAll(Map.of("pod", "p0", "code", "200").entrySet()))
                    .isNotEmpty()
                    .allSatisfy(step -> assertThat(step.value()).isBetween(25.0, 200.0));
            assertThat(estate.committed("pods.rejected")).isEmpty();
        }
    }

    @Test
    void afterABackfillTheFirstForecastKnowsTomorrowsPeakAndIsThereToBeDrawn() throws IOException {
        Instant now = Instant.ofEpochSecond(Instant.now().getEpochSecond() / 300 * 300);
        Instant peak = now.plus(Duration.ofHours(20));
        List<String> past = threeWeeks(now.minusSeconds(900), peak);
        loadIntoPrometheus(past);
        int port = freePort();
        String config = estate.config("past", """
                input: {topics: [NAME.metrics]}
                ingest.enabled: true
                output.remoteWrite.url: http://user:hush@127.0.0.1:%d/api/v1/write
                derived: [{name: traffic, interval: 5m, expr: "sum by (site) (rate(hits_total[10m]))"}]
                jobs: [{interval: 5m, horizon: 288, refresh: 1, context: 256, grace: 0s}]
                """.formatted(port));
        try (LocalService service = new LocalService(folder, config)) {
            try (Prometheus prometheus = new Prometheus(folder, port, "global: {external_labels: {site: east}}")) {
                String backfill = "backfill --prometheus " + prometheus.url + " --since 28d" + config + " --match ";
                assertLoadsAll(backfill + "hits_total");
                assertThat(Product.refusal(folder, backfill + "absent"))
                        .singleElement()
                        .asString()
                        .contains("has no series that --match picks");
            }
            // This replaces all that Prometheus gave.
            try (VictoriaMetrics victoria = VictoriaMetrics.server(folder, freePort(), past, "-search.maxSeries=1")) {
                assertLoadsAll("backfill --prometheus " + victoria.url + " --since 28d --tag site=east" + config
                        + " --match hits_total");
            }
            assertThat(estate.committed("past.history")).isEmpty();

            // With the remote end down, forecasts go on.
            for (int step = -3; step < 0; step++) {
                sendLive(service, now.plusSeconds(300L * step), peak);
            }
            await().atMost(Product.PATIENCE)
                    .until(() -> estate.forecasts("past").stream()
                                    .map(Forecast::subject)
                                    .distinct()
                                    .count()
                            == 3);
            for (Forecast first : estate.forecasts("past")) {
                int ahead = (int) Duration.between(first.origin(), peak).toMinutes() / 5;
                double pods = first.subject().metric().equals("traffic") ? 2 : 1;
                assertThat(first.subject().tags()).containsEntry("site", "east");
                assertThat(first.quantiles()[4][ahead] / pods).isBetween(45.0, 55.0);
                assertThat(first.quantiles()[4][ahead - 60] / pods).isBetween(8.0, 12.0);
            }
            assertThat(estate.committed("past.alerts")).isEmpty();
            service.awaitLog("samples will wait for http://127.0.0.1:" + port);
            assertDrawn(service, port, peak);
        }
    }

    /** It sends one metric of the pods under a name of its own, and its scrapes' own metrics. */
    private VictoriaMetrics startAgent(LocalService service, Pods pods) throws IOException {
        return VictoriaMetrics.agent(
                folder, freePort(), service.page() + "api/v1/write", "hush", """
                        global: {scrape_interval: 1s}
                        scrape_configs:
                          - job_name: pods
                            static_configs: %s
                            metric_relabel_configs:
                              - {source_labels: [__name__], regex: requests_total, action: keep}
                              - {target_label: __name__, replacement: vm_requests_total}
                        """.formatted(pods.targets()));
    }

    private void assertLoadsAll(String backfill) {
        assertThat(Product.output(folder, backfill))
                .singleElement()
                .asString()
                .matches("loaded 1\\d,\\d+ points of 3 series");
    }

    private void assertDrawn(LocalService service, int port, Instant peak) throws IOException {
        try (Prometheus prometheus = new Prometheus(folder, port, "{}")) {
            await().atMost(Product.PATIENCE)
                    .untilAsserted(() -> assertThat(prometheus
                                    .query(
                                            "count by (__name__) (last_over_time({metric='hits_total', pod='a', quantile=~'0.5|', lead=~'1d|'}[1h]))",
                                            Instant.now())
                                    .findValuesAsText("__name__"))
                            .contains(
                                    "toto_forecast",
                                    "toto_forecast_ahead",
                                    "toto_value",
                                    "toto_normal_low",
                                    "toto_normal_high",
                                    "toto_anomaly_score"));
            // As a rule would ask, with no range.
            await().atMost(Product.PATIENCE)
                    .until(() -> !prometheus
                            .query("toto_anomaly_score{metric='hits_total', pod='a'}", Instant.now())
                            .isEmpty());
        }
        await().atMost(Product.PATIENCE)
                .untilAsserted(() -> assertThat(Prometheus.promtool(
                                folder,
                                "query",
                                "range",
                                "--start=" + peak,
                                "--end=" + peak.plusSeconds(600),
                                "--step=5m",
                                service.page(),
                                "toto_forecast{metric='hits_total', pod='a', quantile='0.5'}"))
                        .containsPattern(
                                "(?s)toto_forecast\\{.*site=\"east\".*=>(\\s+[45]\\d\\.\\d+ @\\[\\d+]){3}\\s*$"));
        assertThat(service.get("api/v1/query?query=toto_value")).contains("hits_total");
        // What Grafana asks when a data source is saved, and when a query is edited.
        assertThat(service.get("api/v1/query?query=1%2B1&time=4"))
                .isEqualTo("{\"status\":\"success\",\"data\":{\"resultType\":\"scalar\",\"result\":[4.000,\"2\"]}}");
        assertThat(service.get("api/v1/label/pod/values?match%5B%5D=toto_value"))
                .contains("[\"a\",\"b\"]");
        assertThatThrownBy(() -> service.get("api/v1/query?query=sum(toto_value)"))
                .hasMessageContaining("400");
    }

    private static List<String> threeWeeks(Instant end, Instant peak) {
        List<String> lines = new ArrayList<>();
        for (String pod : List.of("a", "b")) {
            for (Instant time = end.minus(Duration.ofDays(21)); time.isBefore(end); time = time.plusSeconds(300)) {
                lines.add("hits_total{pod=\"%s\"} %d %d".formatted(pod, total(time, peak), time.getEpochSecond()));
            }
        }
        return lines;
    }

    private void loadIntoPrometheus(List<String> lines) throws IOException {
        Files.writeString(folder.resolve("past.txt"), String.join("\n", lines) + "\n# EOF\n");
        Prometheus.promtool(
                folder, "tsdb", "create-blocks-from", "openmetrics", "--max-block-duration=500h", "past.txt", "tsdb");
    }

    private static void sendLive(LocalService service, Instant time, Instant peak) throws IOException {
        List<TimeSeries> samples = Stream.of("a", "b")
                .map(pod -> TimeSeries.of(
                        SeriesId.of("hits_total", Map.of("pod", pod, "site", "east")),
                        time.toEpochMilli(),
                        total(time, peak)))
                .toList();
        assertThat(service.post("api/v1/write", Snappy.compress(RequestWriter.v1(samples)))
                        .statusCode())
                .isEqualTo(204);
    }

    /** Ten a second, and fifty in the two hours around the peak of each day. */
    private static long total(Instant time, Instant peak) {
        long seconds = time.getEpochSecond() - peak.getEpochSecond() + 3600 + 30 * 86_400;
        return 10 * seconds
                + 40 * (seconds / 86_400 * 7200 + Math.min(7200, seconds % 86_400))
                + new Random(seconds).nextInt(100);
    }

    private static int freePort() {
        return EmbeddedBroker.freePort(0).orElseThrow();
    }
}
