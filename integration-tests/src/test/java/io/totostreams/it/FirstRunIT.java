package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a newcomer meets first. */
class FirstRunIT {
    @TempDir
    Path folder;

    @Test
    void theDemoBeatsSeasonalNaiveFromTheCacheAndExits() {
        String summary = String.join("\n", Product.output(folder, "demo --once --set jobs.0.covariates=[]"));

        assertThat(summary)
                .contains("points streamed through Kafka: 10,368 (0 rejected)")
                .containsPattern("served from the cache: 9\\d\\.\\d%")
                .containsPattern("all( +\\S+){4} +0\\.\\d+ +0\\.\\d+ +0\\.\\d+");
    }

    @Test
    void theDemoForeseesAPromotion() {
        String summary;
        try (Product demo = new Product(folder, "demo --once")) {
            assertThat(demo.exitCode()).as(demo::err).isZero();
            summary = demo.out();
        }

        // Each refit of the regression rebuilds a lane, and a young context is refitted often.
        assertThat(summary).containsPattern("served from the cache: [89]\\d\\.\\d%");
        List<Double> misses = new ArrayList<>();
        Matcher row = Pattern.compile("(\\d+) +(\\d+)  #+ promotion").matcher(summary);
        while (row.find()) {
            misses.add(Double.parseDouble(row.group(1)) - Double.parseDouble(row.group(2)));
        }
        // A promotion adds 800 requests.
        assertThat(misses)
                .hasSizeGreaterThan(3)
                .allSatisfy(miss -> assertThat(miss).isBetween(-500.0, 500.0));
    }

    @Test
    void aSecondThrowawayBrokerDoesNotInheritTheFirstOnesState() throws IOException {
        Files.write(
                folder.resolve("m.csv"),
                IntStream.range(0, 100)
                        .mapToObj(i -> 1_700_000_040 + 60 * i + "," + i % 7)
                        .toList());
        for (int round = 0; round < 2; round++) {
            try (EmbeddedBroker broker = new EmbeddedBroker(0, folder.resolve("broker" + round))) {
                String servers = " --set kafka.bootstrap.servers=" + broker.address();
                try (LocalService run =
                        new LocalService(folder, "--set http.port=0 --set kafka.state.dir=state" + servers)) {
                    Product.output(folder, "replay m.csv" + servers);
                    run.awaitText("metrics", "toto_steps_total 100");
                    await().atMost(Product.PATIENCE)
                            .untilAsserted(
                                    () -> assertThat(Product.output(folder, "tail toto.history --once" + servers))
                                            .hasSize(100)
                                            .allMatch(line -> line.contains("\"correction\":false")));
                }
            }
        }
    }

    @Test
    void aBrokerThatCannotBeReachedGivesOneLineAndExitTwo() {
        String nobody = "127.0.0.1:" + EmbeddedBroker.freePort(0).orElseThrow();
        try (Product run = new Product(folder, "run --bootstrap-servers " + nobody)) {
            assertThat(run.exitCode()).isEqualTo(2);
            assertThat(run.err()).hasLineCount(1).contains("cannot reach the Kafka broker at " + nobody);
        }
    }
}
