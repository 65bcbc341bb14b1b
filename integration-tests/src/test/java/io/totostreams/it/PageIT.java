package io.totostreams.it;

import static io.totostreams.it.Browser.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.series.SeriesId;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.Keys;
import org.openqa.selenium.interactions.Actions;

/** The demo's page in a real browser. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
@Order(3)
class PageIT {
    private static final String DISK = Browser.address("disks", "disk_used_percent{mount=\"/orders\"}");
    private static final String CART = Browser.address("shop", "http_requests{service=\"cart\"}");
    private static final String ZONED_TIME = "\\d\\d:\\d\\d:\\d\\d UTC";

    /** How many pixels of the chart's last tenth are the forecast's violet. */
    private static final String FAN_PIXELS = """
      const canvas = document.querySelector('#chart canvas');
      const {width, height} = canvas;
      const {data} = canvas.getContext('2d').getImageData(0.88 * width, 0, 0.1 * width, height);
      return data.filter((_, i) => i % 4 === 0 && data[i + 3] > 0 && data[i + 2] > data[i + 1] + 60).length;
      """;

    @TempDir
    static Path folder;

    private static Product demo;
    private static Browser browser;
    private static String page;
    private static String servers;

    @BeforeAll
    static void start() {
        Browser.assumeInstalled();
        demo = new Product(folder, "demo --set http.port=0");
        browser = new Browser(folder);
        page = demo.awaitText("the page is at (\\S+)\n");
        servers = demo.awaitText("(--bootstrap-servers \\S+)\n");
    }

    @AfterAll
    static void stop() {
        try (Product started = demo;
                Browser opened = browser) {
            if (started != null && opened != null) {
                assertThat(started.stop()).isZero();
            }
        }
    }

    @AfterEach
    void backToTheDesktop() {
        browser.actAsPhone(false);
    }

    @Test
    @Order(1)
    void theOverviewLeadsToAnIncidentInTheOrderInWhichItsSeriesMoved() throws IOException {
        browser.driver.get(page);
        browser.awaitText(
                "#overview",
                "(?s)INCIDENTS.*service=checkout.*COMING.*Breach.*/orders.*Will pass 90%.*Budget.*compute.*storage.*WORST.*http_latency_ms");
        browser.screenshot("overview");

        browser.click("#incident-list a", "service=checkout");

        // Which series moves first depends on the hour of the shop's day, so the service is asked.
        String query = browser.driver.getCurrentUrl().replaceFirst(".*incident=", "api/incidents?id=");
        eventually(() -> {
            JsonNode members =
                    new ObjectMapper().readTree(Estate.get(page + query)).at("/incidents/0/series");
            assertThat(members.findValuesAsText("startedAt")).isSorted();
            assertThat(browser.texts("#members strong"))
                    .map(name -> name.replace(" · service=checkout", "{service=\"checkout\"}"))
                    .hasSizeGreaterThan(1)
                    .isEqualTo(members.findValuesAsText("series"));
        });
        browser.awaitText("#members", "(?s)First.* later");
        eventually(() -> assertThat(browser.texts("#members canvas")).hasSameSizeAs(browser.texts("#members > li")));
        browser.screenshot("incident");
        browser.driver.get(page + "?incident=gone");
        browser.awaitText("#notice", "This incident is not kept");
    }

    @Test
    void aTagFindsASeriesWithItsFanAndItsAlert() throws IOException {
        browser.driver.get(page);
        for (String query : List.of("service=cart", "service: cart", "Latency checkout")) {
            browser.find("#search").sendKeys(Keys.chord(Keys.CONTROL, "a"), "nothing");
            browser.awaitText("#series-note", "No series matches");
            browser.find("#search").sendKeys(Keys.chord(Keys.CONTROL, "a"), query);
            eventually(() -> assertThat(browser.texts("#series-list a")).hasSize(query.contains("cart") ? 2 : 1));
        }
        browser.click("#series-list a", "http_latency_ms");
        assertThat(browser.driver.getCurrentUrl()).contains("series=http_latency_ms%7Bservice%3D%22checkout%22%7D");

        browser.driver.navigate().refresh();

        browser.awaitText("#tags", "(?s)service=checkout.*starter");
        browser.awaitText("#facts", "(?s)Would alert.*inside the 80% range");
        // The shop adds 250 ms to a latency of 40 ms and up to 300 more, by the hour of its day.
        browser.awaitText("#alerts", "High at (29|[345]\\d)\\d ms, expected");
        eventually(() ->
                assertThat((Long) browser.driver.executeScript(FAN_PIXELS)).isGreaterThan(500));
        browser.screenshot("series");
    }

    @Test
    void aChartReachesBackThroughTheWeeksAndAheadAndSeriesShowTheirTotalOrExpression() {
        browser.driver.get(page + DISK + "&range=all");
        browser.awaitText("#legend", "Outlook");
        browser.find("#chart").sendKeys(Keys.HOME);
        browser.awaitText("#readout", "mean of 5 minutes 3\\d");
        browser.press(Keys.END);
        browser.awaitText("#readout", "outlook [89]\\d");

        browser.click("#series-list a", "account=compute");
        browser.awaitText("#total", "so far, and [\\d,]+ expected .* budget is 30,000");
        browser.click("#series-list a", "requests_in_flight");
        browser.awaitText("#expression", "http_requests.* \\* http_latency_ms / 1000");
    }

    @Test
    void aZoomIsInTheAddressAndOutlastsBackForwardAReloadAndATheme() throws IOException {
        browser.driver.get(page + DISK);
        browser.awaitText("#legend", "Outlook");
        new Actions(browser.driver)
                .moveToElement(browser.find("#chart"), -200, 0)
                .clickAndHold()
                .moveByOffset(50, 0)
                .moveByOffset(50, 0)
                .release()
                .moveToElement(browser.find("#title"))
                .perform();
        String zoomed = browser.driver.getCurrentUrl();
        assertThat(zoomed).containsPattern("&from=\\d+&to=\\d+");
        String first = firstShown();

        browser.driver.navigate().back();
        eventually(() -> assertThat(firstShown()).isNotEqualTo(first));
        for (Runnable step : List.<Runnable>of(
                browser.driver.navigate()::forward,
                browser.driver.navigate()::refresh,
                () -> browser.find("#theme").click())) {
            step.run();
            eventually(() -> assertThat(firstShown()).isEqualTo(first));
            assertThat(browser.driver.getCurrentUrl()).isEqualTo(zoomed);
        }
        browser.screenshot("other-theme");
        browser.find("#theme").click();
    }

    @Test
    void aResolvedAlertHasAnAddressAndAnOldLinkSaysWhatIsGone() {
        browser.driver.get(page + Browser.address("costs", "cloud_cost{account=\"compute\"}"));
        browser.click("#alerts a", "Resolved");

        browser.awaitText("#alerts [aria-current]", "Resolved");
        assertThat(browser.driver.getCurrentUrl()).containsPattern("&at=\\d+$");
        browser.driver.get(page + DISK + "&at="
                + (System.currentTimeMillis() - Duration.ofDays(20).toMillis()));
        browser.awaitText("#notice", "is not among the last 20.* The chart shows that time");
        assertThat(firstShown()).contains("mean of 5 minutes");
    }

    @Test
    void valuesAreExactAndNamesAreTextAndDifferWhereTheyDiffer() throws IOException {
        String odd = "<img src=x onerror=alert(1)>";
        String pod =
                "\"heap_bytes{cluster=\"\"production-europe-west\"\",namespace=\"\"a-rather-long-name\"\",pod=\"\"%s\"\",service=\"\"odd\"\"}\"";
        long now = Instant.now().getEpochSecond();
        Files.write(
                folder.resolve("odd.csv"),
                List.of(
                        "time," + odd + "," + pod.formatted("one") + "," + pod.formatted("two"),
                        now - 11 + ",1,1,1",
                        now - 10 + ",123141,21234567890,2"));
        Product.output(folder, "replay odd.csv " + servers);

        browser.driver.get(
                page + Browser.address("shop", SeriesId.of(odd, Map.of()).key()));
        browser.awaitText("#facts", "(?s)Warming up.*First forecast in.*123,141\n.*" + ZONED_TIME);
        assertThat(browser.find("#title").getText()).isEqualTo(odd);
        assertThat(browser.texts("main img, nav img")).isEmpty();

        browser.click("#series-list a", "21.2 GB");
        browser.awaitText("#facts", "21.2 GB\n21,234,567,890 B");
        assertThat(browser.texts("#series-list .own")).contains("pod=one", "pod=two");
    }

    @Test
    void anEventKeepsItsNameWhenZoomedInto() throws IOException {
        long start = new ObjectMapper()
                .readTree(Estate.get(page + "api/series/detail" + CART))
                .at("/events/4/start")
                .asLong();

        browser.driver.get(page + CART + "&from=" + (start + 4000) + "&to=" + (start + 12_000));

        eventually(() -> assertThat(browser.drawnWords()).contains("promo"));
    }

    @Test
    void theKeyboardKeepsItsFocusAndReadsAndZoomsTheChart() {
        browser.driver.get(page);
        eventually(() -> browser.find("#series-list a[href*='orders']").sendKeys(Keys.ENTER));
        browser.awaitText("#legend", "Outlook");
        assertThat(browser.driver.switchTo().activeElement().getDomAttribute("aria-current"))
                .isEqualTo("page");

        browser.find("#ranges [value=in]").sendKeys(Keys.TAB);
        browser.press(Keys.ARROW_LEFT);
        browser.awaitText("#readout", ZONED_TIME + " · actual [78]\\d");
        browser.press("+");
        assertThat(browser.driver.getCurrentUrl()).contains("&from=");
        browser.press(Keys.ESCAPE);
        assertThat(browser.driver.getCurrentUrl()).doesNotContain("&from=");
    }

    @Test
    void aPhoneHasTheCountOnTopAndLabelsAndPinchesAndEachSeriesStartsAtItsTop() throws IOException {
        browser.actAsPhone(true);
        browser.driver.get(page + DISK);
        browser.awaitText("#alert-count", "\\d+ open alerts");
        eventually(() -> assertThat(browser.drawnWords())
                .filteredOn(word -> word.matches("\\d\\d:\\d\\d|\\w{3} \\d+"))
                .hasSizeGreaterThan(2));
        assertThat(browser.number("document.documentElement.scrollWidth")).isEqualTo(390);
        browser.screenshot("phone");

        browser.pinch();
        eventually(() -> assertThat(browser.driver.getCurrentUrl()).contains("&from="));

        browser.find("#find").click();
        assertThat(browser.number("scrollY")).isPositive();
        assertThat(browser.number("document.getElementById('alert-count').getBoundingClientRect().top"))
                .isBetween(0L, 50L);
        browser.click("#series-list a", "account=compute");
        assertThat(browser.number("scrollY")).isZero();
    }

    /** It goes last, since a pause may cost the demo its partitions for a while. */
    @Test
    @Order(Integer.MAX_VALUE)
    void aPausedServiceIsStaleOnAPhoneTooAndThenLiveAgain() throws IOException {
        browser.actAsPhone(true);
        browser.driver.get(page + Browser.address("disks", "disk_used_percent{mount=\"/logs\"}"));
        browser.awaitText("#facts", "Normal");
        String green = browser.find("#facts .status dd").getCssValue("color");

        demo.signal("STOP");
        try {
            browser.awaitText("#banner", "Stale since .*" + ZONED_TIME);
            assertThat(browser.find("#facts .status dd").getCssValue("color")).isNotEqualTo(green);
            browser.screenshot("stale");
            browser.click("#series-list a", "account=compute");
            assertThat(browser.find("main").getText()).contains("cloud_cost").doesNotContain("Normal", "disk");
            browser.awaitText("#notice", "Cannot load this series");
        } finally {
            demo.signal("CONT");
        }

        browser.awaitText("#facts", "Alerting");
        browser.awaitText("#banner", "^$");
    }

    /** What the chart says of its first row. */
    private static String firstShown() {
        browser.find("#chart").sendKeys(Keys.HOME);
        return browser.find("#readout").getText();
    }
}
