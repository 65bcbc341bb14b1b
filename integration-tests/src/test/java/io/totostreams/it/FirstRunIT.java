package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.cli.internal.broker.EmbeddedBroker;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a newcomer meets first. */
class FirstRunIT {
    @TempDir
    Path folder;

    @Test
    void theDemoBeatsSeasonalNaiveFromTheCacheAndExits() {
        String summary = String.join("\n", Product.output(folder, "demo --once"));

        assertThat(summary)
                .contains("points streamed through Kafka: 10,368 (0 rejected)")
                .containsPattern("served from the cache: 9\\d\\.\\d%")
                .containsPattern("all +0\\.\\d+ +0\\.\\d+ +0\\.\\d+");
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
