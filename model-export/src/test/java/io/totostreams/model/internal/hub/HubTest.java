package io.totostreams.model.internal.hub;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.hub.LoopbackHub.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test has its own hub and folders, and many wait out the pauses between retries. */
@Execution(ExecutionMode.CONCURRENT)
class HubTest {
    @TempDir
    Path served;

    @TempDir
    Path home;

    private final byte[] weights = new byte[100_000];
    private final Map<String, String> environment = new HashMap<>();
    private LoopbackHub hub;

    @BeforeEach
    void start() throws IOException {
        new Random(1).nextBytes(weights);
        Files.writeString(served.resolve("config.json"), "{}");
        Files.write(served.resolve("model.safetensors"), weights);
        hub = new LoopbackHub(served);
        environment.putAll(
                Map.of("HF_ENDPOINT", hub.endpoint() + "/", "HF_HOME", home.toString(), "HF_TOKEN", LoopbackHub.TOKEN));
    }

    @AfterEach
    void stop() {
        hub.close();
    }

    @Test
    @Timeout(60)
    void headersThatNeverEndFailAtADeadline() throws IOException {
        try (EndlessServer server = new EndlessServer("HTTP/1.1 200 OK\r\nETag: ", new byte[] {'x'})) {
            HubClient client = new HubClient(new HubEnvironment(
                    Map.of("HF_ENDPOINT", server.url().toString(), "HF_HUB_ETAG_TIMEOUT", "1", "HF_TOKEN", "none")));

            assertThatThrownBy(() -> client.describe(new HubId("acme/tiny", "main"), "config.json"))
                    .hasMessage("no whole answer came within 2 s");
        }
    }

    @Test
    void downloadsIntoTheOfficialLayoutAndKeepsTheTokenFromStorage() throws IOException {
        Path folder = get("acme/tiny");

        Path repository = home.resolve("hub/models--acme--tiny");
        assertThat(folder).isEqualTo(repository.resolve("snapshots/" + hub.commit));
        assertThat(folder.resolve("model.safetensors")).hasBinaryContent(weights);
        assertThat(Files.readSymbolicLink(folder.resolve("config.json")))
                .isEqualTo(Path.of("../../blobs/9e26dfeeb6e641a33dae4961196235bdb965b21b"));
        assertThat(Files.readString(repository.resolve("refs/main"))).isEqualTo(hub.commit);
        assertThat(hub.storageRequests).singleElement().matches(headers -> !headers.containsKey("Authorization"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"acme/tiny@refs/pr/1", "acme/old-name", "acme/mirrored"})
    void followsRevisionsAndRenamesWithATokenFromAFile(String id) throws IOException {
        Files.writeString(home.resolve("token"), environment.remove("HF_TOKEN") + "\n");

        assertThat(get(id).resolve("model.safetensors")).hasBinaryContent(weights);
    }

    @Test
    void aRateLimitSaysWhenToComeBack() {
        hub.limited.set(true);
        HubClient client = new HubClient(new HubEnvironment(environment));

        assertThatThrownBy(() -> client.describe(HubId.parse("acme/tiny").orElseThrow(), "config.json"))
                .isInstanceOfSatisfying(
                        HubClient.BusyException.class,
                        busy -> assertThat(busy.retryAfter()).hasSeconds(20));
    }

    @Test
    void timeoutsComeFromTheEnvironment() {
        environment.put("HF_HUB_ETAG_TIMEOUT", "60");
        assertThat(new HubEnvironment(environment))
                .extracting(HubEnvironment::metadataTimeoutMillis, HubEnvironment::downloadTimeoutMillis)
                .containsExactly(60_000, 10_000);

        environment.put("HF_HUB_DOWNLOAD_TIMEOUT", "soon");
        assertThatThrownBy(() -> get("acme/tiny")).hasMessageContaining("HF_HUB_DOWNLOAD_TIMEOUT must be");

        environment.putAll(Map.of("HF_HUB_ETAG_TIMEOUT", "1500000000", "HF_HUB_DOWNLOAD_TIMEOUT", "+1_0"));
        assertThat(get("acme/tiny").resolve("model.safetensors")).hasBinaryContent(weights);
    }

    @Test
    void fetchesEveryShard() throws IOException {
        Files.move(served.resolve("model.safetensors"), served.resolve("a.safetensors"));
        Files.writeString(served.resolve("b.safetensors"), "b");
        Files.writeString(
                served.resolve("model.safetensors.index.json"),
                "{\"weight_map\":{\"x\":\"a.safetensors\",\"y\":\"b.safetensors\"}}");

        Path folder = get("acme/tiny");

        assertThat(folder.resolve("a.safetensors")).hasBinaryContent(weights);
        assertThat(folder.resolve("b.safetensors")).hasContent("b");
    }

    @Test
    void resumesWhereItWasCutOff() {
        hub.faults.addAll(List.of(Fault.CUT_SHORT, Fault.EXPIRED));

        assertThat(get("acme/tiny").resolve("model.safetensors")).hasBinaryContent(weights);
        assertThat(hub.storageRequests)
                .extracting(headers -> headers.getFirst("Range"))
                .containsExactly(null, "bytes=50000-", "bytes=50000-");
    }

    @Test
    void goesOnForAsLongAsEachTryGetsFurther() {
        hub.faults.addAll(Collections.nCopies(8, Fault.CUT_SHORT));

        assertThat(get("acme/tiny").resolve("model.safetensors")).hasBinaryContent(weights);
    }

    @Test
    void startsOverWhenTheRangeIsIgnored() {
        hub.faults.addAll(List.of(Fault.CUT_SHORT, Fault.IGNORE_RANGE));

        assertThat(get("acme/tiny").resolve("model.safetensors")).hasBinaryContent(weights);
        assertThat(hub.storageRequests).hasSize(2);
    }

    @ParameterizedTest
    @CsvSource({"CORRUPT, does not match the checksum", "CUT_AT_ONCE, the connection closed"})
    void aFailedDownloadNeverLoadsAsWhole(Fault fault, String cause) {
        hub.faults.addAll(Collections.nCopies(4, fault));
        assertThatThrownBy(() -> get("acme/tiny")).hasMessageContainingAll("model.safetensors", cause);

        environment.put("HF_HUB_OFFLINE", "yes");

        assertThatThrownBy(() -> get("acme/tiny@" + hub.commit)).hasMessageContaining("is not whole");
    }

    @Test
    void usesTheCacheOfflineAtAFixedCommitAndWhenTheHubIsDown() {
        Path folder = get("acme/tiny");
        hub.hubRequests.clear();

        assertThat(get("acme/tiny@" + hub.commit)).isEqualTo(folder);
        environment.put("HF_HUB_OFFLINE", "1");
        assertThat(get("acme/tiny")).isEqualTo(folder);
        assertThat(hub.hubRequests).isEmpty();

        environment.remove("HF_HUB_OFFLINE");
        hub.close();
        assertThat(get("acme/tiny")).isEqualTo(folder);
    }

    @Test
    void anUpdateThatFailsLeavesTheCachedModelServing() throws IOException {
        Path old = get("acme/tiny");
        Files.writeString(served.resolve("model.safetensors"), "new weights");
        hub.commit = "b".repeat(40);
        hub.faults.addAll(Collections.nCopies(4, Fault.BUSY));

        assertThat(get("acme/tiny")).isEqualTo(old);
        assertThat(get("acme/tiny").resolve("model.safetensors")).hasContent("new weights");
    }

    @Test
    void aTruncatedBlobIsFetchedAgain() throws IOException {
        Files.write(get("acme/tiny").resolve("model.safetensors"), new byte[10]);

        assertThat(get("acme/tiny").resolve("model.safetensors")).hasBinaryContent(weights);
    }

    @ParameterizedTest
    @ValueSource(strings = {"http://127.0.0.1:99999", "http://me:s3cr%t@127.0.0.1:1", "127.0.0.1"})
    void aBadEndpointIsNamedButNotShown(String endpoint) {
        environment.put("HF_ENDPOINT", endpoint);

        assertThatThrownBy(() -> get("acme/tiny"))
                .isInstanceOf(BadInputException.class)
                .hasMessageStartingWith("HF_ENDPOINT must be a URL")
                .hasMessageNotContaining("s3cr");
    }

    @Test
    void aNewCommitReusesUnchangedWeights() throws IOException {
        get("acme/tiny");
        Files.writeString(served.resolve("config.json"), "{\"new\":1}");
        hub.commit = "b".repeat(40);

        Path folder = get("acme/tiny");

        assertThat(folder).hasFileName(hub.commit);
        assertThat(folder.resolve("config.json")).content().contains("new");
        assertThat(hub.storageRequests).hasSize(1);
    }

    @ParameterizedTest
    @CsvSource({
        "acme/tiny, '', HTTP 401, HF_TOKEN is not set",
        "acme/tinny, test-token, HTTP 404, no such folder here or model there",
        "acme/tiny@v9, test-token, HTTP 404, there is no revision v9"
    })
    void aRefusalNamesTheFileAndTheCause(String id, String token, String status, String cause) {
        environment.put("HF_TOKEN", token);

        assertThatThrownBy(() -> get(id))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("config.json of " + id, status, cause)
                .hasMessageNotContaining(LoopbackHub.TOKEN);
    }

    @Test
    void namesFromTheServerCannotLeaveTheCache() throws IOException {
        Files.delete(served.resolve("model.safetensors"));
        Files.writeString(served.resolve("model.safetensors.index.json"), "{\"weight_map\":{\"x\":\"../x\"}}");
        assertThatThrownBy(() -> get("acme/tiny")).hasMessageContaining("must name files beside it");

        hub.commit = "../elsewhere";

        assertThatThrownBy(() -> get("acme/tiny")).hasMessageContaining("lacks a valid commit");
    }

    private Path get(String id) {
        return Hub.folderOf(HubId.parse(id).orElseThrow(), environment, config -> {});
    }
}
