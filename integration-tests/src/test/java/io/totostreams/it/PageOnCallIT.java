package io.totostreams.it;

import static io.totostreams.it.Browser.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpServer;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The page while instances come and go, from a page in a real Alertmanager to a forgotten job. */
class PageOnCallIT extends WithBroker {
    private static final int HOSTS = 6;
    private static final int STEPS = 80;

    private static final String SETTINGS = """
      input: {topics: [NAME.metrics]}
      model: linear
      jobs: [{name: web, match.metric: cpu, interval: 1m, alerts.breach.above: 150}]
      """;

    @Test
    void aLinkOpensItsAlertAndAnInstanceThatIsDownOrStartingIsNeverTakenForHealth() throws Exception {
        Browser.assumeInstalled();
        Alertmanager.assumeInstalled();
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        String config = estate.config("oncall", SETTINGS)
                + " --set http.exportForecasts=true --set kafka.acceptable.recovery.lag=1000000";
        String paging = config + " --set alerts.alertmanager.url=http://127.0.0.1:" + port;
        try (Alertmanager alertmanager = new Alertmanager(folder, port, Alertmanager.NOBODY);
                Browser browser = new Browser(folder)) {
            try (Product other = new Product(folder, "run" + paging + " --set kafka.state.dir=other");
                    LocalService service = new LocalService(folder, paging)) {
                String otherPage = other.awaitText("the page is at (\\S+)\n");
                Product.output(folder, "replay " + csv() + config);
                String link = await().atMost(Product.PATIENCE)
                        .ignoreExceptions()
                        .until(alertmanager::active, alerts -> !alerts.isEmpty())
                        .get(0)
                        .get("generatorURL")
                        .asText();
                browser.driver.get(link);
                browser.awaitText("#alerts [aria-current]", "(?s)Open.*150");
                browser.awaitText("#tags", "host=0");

                loseAnInstance(browser, service.page(), other, otherPage);
            }
            retireAndForget(browser, config + " --set jobs.0.name=renamed");
        }
    }

    private void loseAnInstance(Browser browser, String page, Product other, String otherPage) throws IOException {
        String itsSeries = await().atMost(Product.PATIENCE)
                .ignoreExceptions()
                .until(
                        () -> new ObjectMapper().readTree(Estate.get(otherPage + "api/series?local=true")),
                        found -> found.get("total").asInt() % HOSTS > 0)
                .at("/series/0/series")
                .asText();
        browser.driver.get(page + Browser.address("web", itsSeries));
        browser.awaitText("#series-count", "^" + HOSTS + "$");
        browser.awaitText("#facts", "Last value");
        eventually(() -> assertThat(Estate.get(page + "api/series/weeks" + Browser.address("web", itsSeries)))
                .contains("\"mean\":"));

        other.close();

        browser.awaitText("#notice", "Cannot load this series: the instance that has this series.*stale since");
        browser.awaitText("#banner", "Incomplete");
        browser.screenshot("instance-down");
        browser.awaitText("#banner", "^$");
        browser.awaitText("#notice", "^$");
        browser.awaitText("#series-count", "^" + HOSTS + "$");
        browser.driver.get(page);
        browser.awaitText("#statuses", "1 silent");
    }

    /** A calendar server that does not answer yet keeps the service starting for as long as the test likes. */
    private void retireAndForget(Browser browser, String config) throws IOException {
        CompletableFuture<Void> seen = new CompletableFuture<>();
        HttpServer calendar = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        calendar.createContext("/", exchange -> {
            seen.join();
            exchange.close();
        });
        calendar.start();
        Files.writeString(
                folder.resolve("oncall.yaml"),
                "calendars: [{name: slow, url: 'http://127.0.0.1:"
                        + calendar.getAddress().getPort() + "/'}]",
                StandardOpenOption.APPEND);
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        String page = "http://127.0.0.1:" + port + "/";
        try (Product service =
                new Product(folder, "run" + config + " --set http.port=" + port + " --set kafka.state.dir=third")) {
            await().atMost(Product.PATIENCE)
                    .ignoreExceptions()
                    .until(() -> !Estate.get(page).isEmpty());
            browser.driver.get(page + Browser.address("web", "cpu{host=\"1\"}"));
            browser.awaitText("#banner", "Starting: reading its models and calendars");
            browser.awaitText("#notice", "will appear once the service has started");
            seen.complete(null);

            browser.awaitText("#facts", "Retired");
            assertThat(Estate.get(page + "metrics/forecasts")).doesNotContain("toto_forecast{");
            assertThat(Product.output(folder, "forget --job web" + config))
                    .containsExactly("forgot 6 series of the job web");
            browser.awaitText("#notice", "no such series");
            browser.awaitText("#alert-count", "No open alerts");
            assertThat(Product.refusal(folder, "forget --job web" + config))
                    .singleElement()
                    .asString()
                    .contains("no job named 'web'", "renamed");
            assertThat(service.stop()).isZero();
        } finally {
            seen.complete(null);
            calendar.stop(0);
        }
    }

    /** The first host is over the limit, and the last stopped half an hour ago. */
    private String csv() throws IOException {
        Instant start = Instant.now().truncatedTo(ChronoUnit.MINUTES).minusSeconds(60L * (STEPS + 1));
        Stream<String> rows = IntStream.range(0, STEPS)
                .boxed()
                .flatMap(step -> IntStream.range(0, step < STEPS - 30 ? HOSTS : HOSTS - 1)
                        .mapToObj(host -> start.plusSeconds(60L * step) + ",\"cpu{host=\"\"" + host + "\"\"}\","
                                + ((host == 0 ? 200 : 100) + step % 3)));
        return Files.write(
                        folder.resolve("cpu.csv"),
                        Stream.concat(Stream.of("time,series,value"), rows).toList())
                .getFileName()
                .toString();
    }
}
