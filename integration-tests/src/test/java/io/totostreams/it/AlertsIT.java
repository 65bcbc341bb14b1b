package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.URLConnection;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;

/** Alerts through a real broker, and on to a real Alertmanager. */
@Order(6)
class AlertsIT extends WithBroker {

    private static final ObjectMapper JSON = new ObjectMapper();
    private static final int STEPS = 900;
    private static final int HOSTS = 4;

    @Test
    void streamAlertsEqualDetectsAcrossAKillAndEitherInstanceAnswersForAll() throws IOException {
        String config = estate.config("equal", """
                input: {topics: [NAME.metrics]}
                jobs:
                  - {name: web, interval: 1m, context: 256, alerts: {noData: 10m, breach.above: 150, incidentBy: []}}
                """) + " --set http.token=secret";
        Instant start = Instant.parse("2024-01-01T00:00:00Z");
        List<String> expected = detect(csv("whole.csv", start, 0, STEPS) + config);
        assertThat(expected)
                .anyMatch(row -> row.contains("anomaly"))
                .anyMatch(row -> row.contains("no_data"))
                .anyMatch(row -> row.contains("breach"));

        Product.output(folder, "replay " + csv("first.csv", start, 0, 505) + config);
        try (Product killed = new Product(folder, "run" + config)) {
            killed.awaitText("(reading) equal.metrics");
            await().atMost(Product.PATIENCE).until(() -> !alerts("equal").isEmpty());
        }
        Product.output(folder, "replay " + csv("second.csv", start, 505, STEPS) + config);
        try (LocalService one = new LocalService(folder, config);
                LocalService other = new LocalService(folder, config + " --set kafka.state.dir=equal-other")) {
            List<String> pages = List.of(one.page(), other.page());
            await().atMost(Product.PATIENCE).ignoreExceptions().untilAsserted(() -> {
                for (String page : pages) {
                    assertThat(api(page + "api/series?local=true").get("total").asInt())
                            .isBetween(1, HOSTS - 1);
                    assertAnswersForAll(page, start.plusSeconds(60L * (STEPS - 1)));
                }
            });
            assertThatThrownBy(() -> Estate.get(pages.get(0) + "api/series")).hasMessageContaining("401");
            assertThat(Estate.get(pages.get(0) + "health/live")).isNotEmpty();
            await().atMost(Product.PATIENCE)
                    .untilAsserted(() -> assertThat(withoutRisen(alerts("equal")))
                            .map(alert -> alert.timestamp() + " "
                                    + host(alert.subject().series()) + " " + alert.kind() + " " + alert.firing() + " "
                                    + alert.severity() + " " + alert.incident())
                            .containsExactlyInAnyOrderElementsOf(expected));
        }
    }

    @Test
    void anAlertOutlastsAnAlertmanagerThatIsDownAndARestartAndHistoryPagesNobody() throws IOException {
        Alertmanager.assumeInstalled();
        int port = freePort();
        String config = estate.config("paged", """
                input: {topics: [NAME.metrics]}
                alerts.maxAge: 100m
                alerts.alertmanager: {url: "http://127.0.0.1:%d", resend: 3s}
                jobs: [{name: web, interval: 1m, context: 256, alerts.breach.above: 150}]
                """.formatted(port)) + " --set http.exportForecasts=true";
        Instant start = Instant.now().truncatedTo(ChronoUnit.MINUTES).minusSeconds(60L * (STEPS + 1));
        Product.output(folder, "replay " + csv("recent.csv", start, 0, STEPS) + config);
        try (LocalService first = new LocalService(folder, config)) {
            first.awaitLog("alerts will wait for Alertmanager");
            await().atMost(Product.PATIENCE)
                    .until(() -> alerts("paged").stream().anyMatch(alert -> !alert.firing() && !alert.replayed()));
            assertThat(first.get("metrics/forecasts"))
                    .containsPattern("toto_forecast\\{host_name=\"<b>0\",metric=\"cpu\","
                            + "quantile=\"0.9\",series=.*,toto_job=\"web\"} \\d");
        }

        try (Alertmanager alertmanager = new Alertmanager(folder, port, Alertmanager.NOBODY);
                LocalService second = new LocalService(folder, config)) {
            Callable<List<JsonNode>> active = alertmanager::active;
            List<JsonNode> held =
                    await().atMost(Product.PATIENCE).ignoreExceptions().until(active, list -> !list.isEmpty());
            assertThat(held)
                    .map(AlertsIT::name)
                    .contains("TotoAnomaly <b>1", "TotoBreach <b>3")
                    .noneMatch(name -> name.matches(".*[02]"));
            assertThat(held.get(0).get("generatorURL").asText())
                    .contains("?job=web&series=cpu%7Bhost.name%3D%22%3Cb%3E");

            // The spike is over, and is resolved. The breach is not, and outlives its first end.
            JsonNode breach = held.stream()
                    .filter(alert -> name(alert).startsWith("TotoBreach"))
                    .findAny()
                    .orElseThrow();
            await().atMost(Product.PATIENCE)
                    .until(
                            active,
                            list -> list.stream().noneMatch(alert -> name(alert).endsWith("1"))
                                    && list.stream()
                                            .anyMatch(alert -> name(alert).equals(name(breach))
                                                    && !alert.get("endsAt").equals(breach.get("endsAt"))));
            assertThat(second.get("metrics")).containsPattern("toto_alertmanager_sent_total\\S* [1-9]");
        }
    }

    @Test
    void twentySeriesOfAHostThatFailTogetherAreOneNotification() throws IOException {
        Alertmanager.assumeInstalled();
        List<JsonNode> notifications = new CopyOnWriteArrayList<>();
        HttpServer webhook = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        webhook.createContext("/", exchange -> {
            notifications.add(JSON.readTree(exchange.getRequestBody()));
            exchange.sendResponseHeaders(200, -1);
            exchange.close();
        });
        webhook.start();
        int port = freePort();
        // The manual's route, with shorter waits.
        Alertmanager alertmanager = new Alertmanager(
                folder, port, """
    route: {receiver: oncall, group_by: [toto_incident], group_wait: 3s, group_interval: 1s}
    receivers: [{name: oncall, webhook_configs: [{url: "http://127.0.0.1:%d/"}]}]
    """.formatted(webhook.getAddress().getPort()));
        String config = estate.config("host", """
    input: {topics: [NAME.metrics]}
    alerts.alertmanager: {url: "http://127.0.0.1:%d", resend: 1s}
    jobs: [{name: web, interval: 1m, context: 128, alerts.labels: {team: web}}]
    """.formatted(port));
        Product.output(folder, "replay " + failingHost() + config);

        try (LocalService service = new LocalService(folder, config)) {
            await().atMost(Product.PATIENCE).until(() -> !notifications.isEmpty());
            await().during(Duration.ofSeconds(3)).until(() -> notifications.size() == 1);
            assertThat(service.get("metrics")).containsPattern("severity=\"page\"} [1-9]");
        } finally {
            alertmanager.close();
            webhook.stop(0);
        }

        JsonNode notification = notifications.get(0);
        assertThat(notification.get("alerts")).hasSize(20);
        assertThat(notification.at("/commonLabels/team").asText()).isEqualTo("web");
        assertThat(notification.at("/alerts/0/annotations/summary").asText())
                .matches("m\\d+_bytes.* is high at 9 GB, expected [\\d.]+ to [\\d.]+ GB");
        assertThat(estate.committed("host.incidents"))
                .map(json -> OutputParser.incident(json.getBytes(StandardCharsets.UTF_8)))
                .filteredOn(incident -> incident.id()
                        .equals(notification.at("/groupLabels/toto_incident").asText()))
                .last()
                .extracting(IncidentRecord::scope, IncidentRecord::openAlerts)
                .containsExactly("{host=\"a\"}", 20L);
    }

    private String failingHost() throws IOException {
        Instant start = Instant.now().truncatedTo(ChronoUnit.MINUTES).minusSeconds(60 * 161);
        Random random = new Random(1);
        Stream<String> header = Stream.of(IntStream.range(0, 20)
                .mapToObj(i -> "\"m" + i + "_bytes{host=\"\"a\"\"}\"")
                .collect(Collectors.joining(",", "time,", "")));
        Stream<String> rows = IntStream.range(0, 160)
                .mapToObj(step -> random.doubles(20, 3.4e9, 3.8e9)
                        .mapToObj(usual -> Long.toString((long) (step < 156 ? usual : 9e9)))
                        .collect(Collectors.joining(",", start.plusSeconds(60L * step) + ",", "")));
        return Files.write(
                        folder.resolve("host.csv"), Stream.concat(header, rows).toList())
                .getFileName()
                .toString();
    }

    /** A file's row has only the later of the two records of a notice that rose to a page. */
    private static Collection<AlertRecord> withoutRisen(List<AlertRecord> alerts) {
        Map<List<Object>, AlertRecord> latest = new HashMap<>();
        alerts.forEach(
                alert -> latest.put(List.of(alert.subject(), alert.kind(), alert.startedAt(), alert.firing()), alert));
        return latest.values();
    }

    private static String name(JsonNode alert) {
        return alert.at("/labels/alertname").asText() + " "
                + alert.at("/labels/host_name").asText();
    }

    private static void assertAnswersForAll(String page, Instant lastStep) throws IOException {
        JsonNode found = api(page + "api/series?q=CPU");
        assertThat(found.get("complete").asBoolean()).isTrue();
        assertThat(found.get("series")).hasSize(HOSTS);
        for (JsonNode series : found.get("series")) {
            JsonNode detail = api(page + "api/series/detail?job=web&series="
                    + URLEncoder.encode(series.get("series").asText(), StandardCharsets.UTF_8));
            assertThat(detail.at("/summary/time").asLong()).isEqualTo(lastStep.toEpochMilli());
        }
        assertThat(api(page + "api/alerts").get("alerts").findValuesAsText("kind"))
                .contains("breach");
    }

    private static JsonNode api(String url) throws IOException {
        URLConnection connection = URI.create(url).toURL().openConnection();
        connection.setRequestProperty("Authorization", "Bearer secret");
        try (InputStream in = connection.getInputStream()) {
            return JSON.readTree(in);
        }
    }

    /** Each start and each end. */
    private List<String> detect(String arguments) {
        return Product.output(folder, "detect " + arguments).stream()
                .skip(1)
                .map(row -> row.split(",(?=([^\"]*\"[^\"]*\")*[^\"]*$)", -1))
                .flatMap(row -> Stream.of(true, false)
                        .filter(firing -> firing || !row[7].isEmpty())
                        .map(firing -> row[firing ? 0 : 7] + " " + host(row[1]) + " " + row[2] + " " + firing + " "
                                + row[10] + " " + row[15]))
                .toList();
    }

    private static String host(String series) {
        return series.replaceAll("\\D", "");
    }

    private List<AlertRecord> alerts(String name) {
        return estate.committed(name + ".alerts").stream()
                .map(json -> OutputParser.alert(json.getBytes(StandardCharsets.UTF_8)))
                .toList();
    }

    private String csv(String name, Instant start, int from, int to) throws IOException {
        List<String> lines = new ArrayList<>();
        lines.add(IntStream.range(0, HOSTS)
                .mapToObj(host -> "\"cpu{host.name=\"\"<b>" + host + "\"\"}\"")
                .collect(Collectors.joining(",", "time,", "")));
        for (int step = from; step < to; step++) {
            int at = step;
            lines.add(IntStream.range(0, HOSTS)
                    .mapToObj(host -> cell(host, at))
                    .collect(Collectors.joining(",", start.plusSeconds(60L * step) + ",", "")));
        }
        return Files.write(folder.resolve(name), lines).getFileName().toString();
    }

    /** Hosts with a dip long ago, a recent dip, a gap, and a lasting rise.  */
    private static String cell(int host, int step) {
        double usual = 100 + 5 * Math.sin(step / 5.0) + new SplittableRandom(31L * step + host).nextDouble(2);
        return switch (host) {
            case 0 -> Double.toString(usual - (step >= 500 && step < 510 ? 40 : 0));
            case 1 -> Double.toString(usual - (step == STEPS - 80 ? 90 : 0));
            case 2 -> step >= 600 && step < 680 ? "" : Double.toString(usual);
            default -> Double.toString(usual + (step >= 700 ? 100 : 0));
        };
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
