package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import io.totostreams.schemas.internal.records.Forecast;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Covariates through a real broker. */
class CalendarIT {
    private static final Instant START = Instant.parse("2024-01-01T00:00:00Z");
    private static final int HOURS = 24 * 30;
    private static final String EVERY_FIVE_DAYS =
            "DTSTART:20240103T120000Z\nDURATION:PT6H\nRRULE:FREQ=DAILY;INTERVAL=5;COUNT=6";

    @TempDir
    Path folder;

    @Test
    void aCalendarRevisesTheLatestForecastWithoutAnyNewPoint() throws IOException {
        try (Estate estate = new Estate(folder)) {
            String config = estate.config("shop", """
                    input: {topics: [NAME.metrics], covariateTopics: [NAME.calendars, NAME.weather]}
                    jobs: [{name: web, interval: 1h, covariates: [promo, heat, outage]}]
                    """);
            writeSales();
            assertThat(replayCalendar(config, EVERY_FIVE_DAYS))
                    .containsExactly("sent 6 events to shop.calendars", "covariate: promo");
            Product.output(folder, "replay sales.csv --set input.covariateTopics=shop.weather" + config);
            try (LocalService service = new LocalService(folder, config)) {
                await().atMost(Product.PATIENCE)
                        .until(() -> estate.committed("shop.history").size() == HOURS);
                Forecast first = awaitRevision(estate, "shop", 0);
                assertThat(first.covariates())
                        .isEqualTo(Map.of("promo", "regression", "heat", "regression", "outage", "missing"));

                replayCalendar(config, EVERY_FIVE_DAYS, "DTSTART:20240131T060000Z\nDURATION:PT6H");
                int ahead = (int) Duration.between(first.origin(), Instant.parse("2024-01-31T09:00:00Z"))
                        .toHours();
                double usual = first.quantiles()[4][ahead];
                assertThat(awaitRevision(estate, "shop", 1).quantiles()[4][ahead])
                        .isCloseTo(usual + 100, within(25.0));

                assertThat(replayCalendar(config, EVERY_FIVE_DAYS).get(0))
                        .endsWith("and cancelled 1 that the file no longer has");
                assertThat(awaitRevision(estate, "shop", 2).quantiles()[4][ahead])
                        .isCloseTo(usual, within(0.01));

                estate.send(
                        "shop.weather",
                        "k",
                        "{\"name\":\"heat\",\"start\":5,\"end\":4}".getBytes(StandardCharsets.UTF_8));
                service.awaitLog("rejected the covariate at shop.weather-0 .* before it starts");
                service.awaitText("metrics", "toto_covariates_rejected_total\\{reason=\"ends_before_start\"} 1.0");
                assertThat(estate.forecasts("shop"))
                        .filteredOn(forecast -> forecast.revision() > 0)
                        .hasSize(2);
                try (Admin admin = Admin.create(Map.of("bootstrap.servers", estate.address))) {
                    admin.deleteTopics(List.of("shop.weather"))
                            .all()
                            .toCompletionStage()
                            .toCompletableFuture()
                            .join();
                }
                await().until(() ->
                        estate.cluster.topics().partitions("shop.weather").isEmpty());
                estate.cluster.topics().createCompacted("shop.weather", 1);
                service.awaitText("metrics", "toto_covariates_held 6.0");
            }
        }
    }

    @Test
    void anEditOnACalendarServerRevisesTheForecastAndAnOutageChangesNothing() throws IOException {
        AtomicReference<String> served = new AtomicReference<>(calendar(EVERY_FIVE_DAYS));
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                exchange.sendResponseHeaders(served.get().isEmpty() ? 500 : 200, 0);
                exchange.getResponseBody().write(served.get().getBytes(StandardCharsets.UTF_8));
            }
        });
        server.start();
        try (Estate estate = new Estate(folder)) {
            String config = estate.config(
                    "subscribed", """
    calendars: [{name: promo, url: "http://127.0.0.1:%d/s3cret.ics", every: 1s}]
    jobs: [{name: web, interval: 1h, covariates: [promo, nobodys], totals: {period: week}}]
    """.formatted(server.getAddress().getPort()));
            writeSales();
            Product.output(folder, "replay sales.csv --targets sales" + config);
            try (LocalService service = new LocalService(folder, config)) {
                await().atMost(Product.PATIENCE)
                        .until(() -> estate.committed("subscribed.history").size() == HOURS);
                Forecast first = awaitRevision(estate, "subscribed", 0);

                served.set(calendar(EVERY_FIVE_DAYS, "DTSTART:20240131T060000Z\nDURATION:PT6H"));
                assertThat(awaitRevision(estate, "subscribed", 1)
                                .total()
                                .expected()
                                .median())
                        .isCloseTo(first.total().expected().median() + 600, within(100.0));

                served.set("");
                service.awaitLog(
                        "calendar promo: the calendar at 127.0.0.1:\\d+ answered with status 500; any events that it gave before stay in use");
                service.awaitText(
                        "metrics", "toto_calendar_failures_total\\{calendar=\"promo\",reason=\"refused\"} [1-9]");
                service.awaitText("metrics", "toto_covariates_held 7.0");
                service.awaitLog("a job names 'nobodys', but no event");
                assertThat(estate.committed("subscribed.covariates")).hasSize(7);
                assertThat(estate.committed("subscribed.totals")).isNotEmpty();
            }
        } finally {
            server.stop(0);
        }
    }

    private static Forecast awaitRevision(Estate estate, String name, int revision) {
        return await().atMost(Product.PATIENCE)
                .until(
                        () -> estate.forecasts(name).stream()
                                .reduce((a, b) -> b)
                                .orElseThrow(),
                        last -> last.revision() == revision);
    }

    private List<String> replayCalendar(String config, String... events) throws IOException {
        Files.writeString(folder.resolve("promo.ics"), calendar(events));
        return Product.output(folder, "replay promo.ics" + config);
    }

    private static String calendar(String... events) {
        return Arrays.stream(events)
                .map(event -> "BEGIN:VEVENT\n" + event + "\nEND:VEVENT\n")
                .collect(Collectors.joining("", "BEGIN:VCALENDAR\n", "END:VCALENDAR\n"));
    }

    /** Sales are 100 higher during a promotion, and the heat is known for three more days. */
    private void writeSales() throws IOException {
        List<String> lines = new ArrayList<>(List.of("time,sales,heat"));
        Random random = new Random(1);
        for (int hour = 0; hour < HOURS + 72; hour++) {
            double sales = 200
                    + 30 * Math.sin(hour * Math.PI / 12)
                    + (Math.floorMod(hour - 60, 120) < 6 ? 100 : 0)
                    + random.nextGaussian();
            lines.add(START.plusSeconds(3600L * hour) + "," + (hour < HOURS ? sales : "") + "," + random.nextInt(30));
        }
        Files.write(folder.resolve("sales.csv"), lines);
    }
}
