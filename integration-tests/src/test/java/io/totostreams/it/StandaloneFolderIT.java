package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The folder was written by the second release, and must never be written again. */
class StandaloneFolderIT {
    private static final ObjectMapper JSON = new ObjectMapper();

    @TempDir
    Path folder;

    @Test
    void itOpensWholeAndItsReplicasSeriesKeepTheirHistoryAndAlerts() throws Exception {
        assertThat(new ProcessBuilder(
                                "tar", "xzf", "src/test/resources/format-2/standalone.tar.gz", "-C", folder.toString())
                        .start()
                        .waitFor())
                .isZero();

        try (Product service = new Product(
                folder,
                "run --standalone standalone --config toto.yaml --set http.port=0 --bootstrap-servers localhost:0")) {
            String page = service.awaitText("the page is at (\\S+)");
            String broker = service.awaitText("Kafka is listening on (\\S+)");
            await().atMost(Product.PATIENCE)
                    .ignoreExceptionsInstanceOf(IOException.class)
                    .untilAsserted(() -> {
                        assertThat(Estate.get(page + "api/series")).doesNotContain("replica");
                        for (String series : List.of(
                                "job=web&series=load%7Bhost=%22%C3%A9%22%7D",
                                "job=queues&series=queue%7Bhost=%22b%22%7D")) {
                            JsonNode detail = JSON.readTree(Estate.get(page + "api/series/detail?" + series));
                            assertThat(detail.path("history")).hasSize(1000);
                            assertThat(detail.at("/history/999/value").asDouble())
                                    .isEqualTo(51.08248833633995);
                            assertThat(detail.at("/summary/status").asText()).isEqualTo("alerting");
                            assertThat(detail.path("alerts")).isNotEmpty();
                            assertThat(detail.has("incidents")).isFalse();
                            assertThat(JSON.readTree(Estate.get(page + "api/series/weeks?" + series))
                                            .path("past"))
                                    .hasSizeGreaterThan(990);
                        }
                        assertThat(JSON.readTree(Estate.get(page + "api/incidents"))
                                        .path("open")
                                        .asInt())
                                .isEqualTo(2);
                    });
            try (Estate estate = new Estate(folder, broker)) {
                assertThat(estate.committed("toto.alerts"))
                        .map(json -> OutputParser.alert(json.getBytes(UTF_8)))
                        .filteredOn(AlertRecord::firing)
                        .map(alert -> List.of(
                                alert.subject(), alert.kind(), alert.startedAt(), alert.severity(), alert.replayed()))
                        .isNotEmpty()
                        .doesNotHaveDuplicates();
            }
            assertThat(service.stop()).as(service::err).isZero();
        }
    }
}
