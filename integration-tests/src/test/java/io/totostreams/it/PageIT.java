package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.totostreams.forecaster.internal.series.SeriesId;
import java.io.File;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** The demo's page in a real browser. Screenshots go to {@code target}. */
class PageIT {
    private static final File BROWSER = new File("/usr/bin/chromium");
    private static final File DRIVER = new File("/usr/bin/chromedriver");

    /** How many pixels of the chart's last tenth are the forecast's violet. */
    private static final String FAN_PIXELS = """
            const canvas = document.querySelector('#chart canvas');
            const {width, height} = canvas;
            const {data} = canvas.getContext('2d').getImageData(0.88 * width, 0, 0.1 * width, height);
            return data.filter((_, i) => i % 4 === 0 && data[i + 3] > 0 && data[i + 2] > data[i + 1] + 60).length;
            """;

    @TempDir
    Path folder;

    @Test
    void findsASeriesAndSeesItsFanAndItsAlertAndKeepsNamesAsText() throws IOException {
        assumeTrue(BROWSER.exists() && DRIVER.exists(), "Debian's chromium and chromium-driver are not installed");
        try (Product demo = new Product(folder, "demo --set http.port=0")) {
            String page = demo.awaitText("the page is at (\\S+)\n");
            String servers = demo.awaitText("(--bootstrap-servers \\S+)\n");
            ChromeDriver browser = browser();
            try {
                browser.get(page);
                browser.findElement(By.id("search")).sendKeys("Latency checkout");
                eventually(() -> assertThat(browser.findElements(By.cssSelector("#series-list a")))
                        .hasSize(1));
                eventually(() ->
                        browser.findElement(By.cssSelector("#series-list a")).click());
                assertThat(browser.getCurrentUrl()).contains("series=http_latency_ms%7Bservice%3D%22checkout%22%7D");

                browser.navigate().refresh();
                eventually(() -> {
                    assertThat(text(browser, "tags")).contains("service: checkout");
                    assertThat(text(browser, "facts")).contains("starter", "Coverage");
                    // The shop adds 250 ms to a latency of 40 ms and up to 300 more, by the hour of its day.
                    assertThat(text(browser, "incidents")).containsPattern("High at (29|[345]\\d)\\d ms, expected");
                    assertThat((Long) browser.executeScript(FAN_PIXELS)).isGreaterThan(500);
                });
                Files.write(Path.of("target/page.png"), browser.getScreenshotAs(OutputType.BYTES));

                String name = "<img src=x onerror=alert(1)>";
                long now = Instant.now().getEpochSecond();
                Files.write(folder.resolve("odd.csv"), List.of("time," + name, now - 11 + ",1", now - 10 + ",2"));
                Product.output(folder, "replay odd.csv " + servers);
                String key = SeriesId.of(name, Map.of()).key();
                browser.get(page + "?job=shop&series=" + URLEncoder.encode(key, StandardCharsets.UTF_8));
                eventually(() -> {
                    assertThat(text(browser, "metric")).isEqualTo(name);
                    assertThat(text(browser, "facts")).contains("Warming up", "First forecast in");
                });
                assertThat(browser.findElements(By.cssSelector("main img, nav img")))
                        .isEmpty();
            } finally {
                browser.quit();
            }
            assertThat(demo.stop()).isZero();
        }
    }

    private static void eventually(ThrowingRunnable check) {
        await().atMost(Product.PATIENCE)
                .ignoreExceptionsInstanceOf(WebDriverException.class)
                .untilAsserted(check);
    }

    private static String text(ChromeDriver browser, String id) {
        return browser.findElement(By.id(id)).getText();
    }

    /** With the driver named, Selenium downloads nothing; these flags keep the browser off the network too. */
    private ChromeDriver browser() {
        ChromeOptions options = new ChromeOptions()
                .setBinary(BROWSER)
                .addArguments(
                        "--headless",
                        "--no-sandbox",
                        "--disable-gpu",
                        "--disable-quic",
                        "--disable-dev-shm-usage",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--window-size=1360,1000",
                        "--user-data-dir=" + folder.resolve("browser"));
        return new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(DRIVER).build(), options);
    }
}
