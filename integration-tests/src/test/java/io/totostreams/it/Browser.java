package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.awaitility.core.ThrowingRunnable;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebDriverException;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;
import org.openqa.selenium.interactions.Actions;

/** Debian's Chromium. Every check waits, since the page fills itself in. Screenshots go to {@code target}. */
final class Browser implements AutoCloseable {
    private static final File PROGRAM = new File("/usr/bin/chromium");
    private static final File DRIVER = new File("/usr/bin/chromedriver");

    /** A canvas cannot be read as text, so the words of each chart's latest drawing are kept beside it. */
    private static final String KEEP_DRAWN_WORDS = """
      const {fillText, clearRect} = CanvasRenderingContext2D.prototype;
      CanvasRenderingContext2D.prototype.clearRect = function (...all) {
        this.canvas.words = [];
        clearRect.apply(this, all);
      };
      CanvasRenderingContext2D.prototype.fillText = function (text, ...all) {
        this.canvas.words?.push(text);
        fillText.call(this, text, ...all);
      };
      """;

    final ChromeDriver driver;

    /** With the driver named, Selenium downloads nothing; these flags keep the browser off the network too. */
    Browser(Path folder) {
        ChromeOptions options = new ChromeOptions()
                .setBinary(PROGRAM)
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
        driver = new ChromeDriver(
                new ChromeDriverService.Builder().usingDriverExecutable(DRIVER).build(), options);
        driver.executeCdpCommand("Page.addScriptToEvaluateOnNewDocument", Map.of("source", KEEP_DRAWN_WORDS));
        driver.executeCdpCommand("Emulation.setTimezoneOverride", Map.of("timezoneId", "UTC"));
        driver.executeCdpCommand("Emulation.setLocaleOverride", Map.of("locale", "en-US"));
    }

    static void assumeInstalled() {
        assumeTrue(PROGRAM.exists() && DRIVER.exists(), "Debian's chromium and chromium-driver are not installed");
    }

    static String address(String job, String series) {
        return "?job=" + job + "&series=" + URLEncoder.encode(series, UTF_8);
    }

    static void eventually(ThrowingRunnable check) {
        await().atMost(Product.PATIENCE)
                .ignoreExceptionsInstanceOf(WebDriverException.class)
                .untilAsserted(check);
    }

    WebElement find(String selector) {
        return driver.findElement(By.cssSelector(selector));
    }

    /** Those of hidden elements are empty. */
    List<String> texts(String selector) {
        return driver.findElements(By.cssSelector(selector)).stream()
                .map(WebElement::getText)
                .toList();
    }

    void awaitText(String selector, String regex) {
        eventually(() -> assertThat(find(selector).getText()).containsPattern(regex));
    }

    /** Clicks the first element that has this text in it. */
    void click(String selector, String text) {
        eventually(() -> assertThat(driver.findElements(By.cssSelector(selector)).stream()
                        .filter(element -> element.getText().contains(text))
                        .findFirst())
                .as("%s with %s", selector, text)
                .hasValueSatisfying(WebElement::click));
    }

    void press(CharSequence... keys) {
        new Actions(driver).sendKeys(keys).perform();
    }

    long number(String expression) {
        return ((Number) driver.executeScript("return " + expression)).longValue();
    }

    List<String> drawnWords() {
        return ((List<?>) driver.executeScript("return document.querySelector('#chart canvas')?.words ?? []"))
                .stream().map(String::valueOf).toList();
    }

    void actAsPhone(boolean phone) {
        if (phone) {
            driver.executeCdpCommand(
                    "Emulation.setDeviceMetricsOverride",
                    Map.of("width", 390, "height", 844, "deviceScaleFactor", 0, "mobile", true));
        } else {
            driver.executeCdpCommand("Emulation.clearDeviceMetricsOverride", Map.of());
        }
        driver.executeCdpCommand("Emulation.setTouchEmulationEnabled", Map.of("enabled", phone, "maxTouchPoints", 2));
    }

    /** Spreads two fingers on the chart. */
    void pinch() {
        long y = number("(chart.scrollIntoView({block: 'center'}), chart.getBoundingClientRect().top + 100)");
        for (int apart = 20; apart <= 80; apart += 20) {
            driver.executeCdpCommand(
                    "Input.dispatchTouchEvent",
                    Map.of(
                            "type",
                            apart == 20 ? "touchStart" : "touchMove",
                            "touchPoints",
                            List.of(
                                    Map.of("id", 0, "x", 200 - apart, "y", y),
                                    Map.of("id", 1, "x", 200 + apart, "y", y))));
        }
        driver.executeCdpCommand("Input.dispatchTouchEvent", Map.of("type", "touchEnd", "touchPoints", List.of()));
    }

    void screenshot(String name) throws IOException {
        Files.write(Path.of("target", name + ".png"), driver.getScreenshotAs(OutputType.BYTES));
    }

    @Override
    public void close() {
        driver.quit();
    }
}
