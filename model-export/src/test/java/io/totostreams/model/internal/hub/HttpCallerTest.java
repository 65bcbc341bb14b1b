package io.totostreams.model.internal.hub;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.core.internal.io.HttpCaller;
import java.io.IOException;
import java.net.http.HttpRequest;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class HttpCallerTest {
    private static final String HEADERS = "HTTP/1.1 200 OK\r\nContent-Length: 1000000000\r\n\r\n";

    @Test
    void aBodyThatNeverEndsFailsAtTheDeadlineAndIsHungUpOn() throws IOException {
        try (EndlessServer server = new EndlessServer(HEADERS, "x".getBytes(UTF_8))) {
            HttpCaller caller = new HttpCaller(Duration.ofSeconds(1), 1);

            assertThatThrownBy(() ->
                            caller.send(HttpRequest.newBuilder(server.url()).build()))
                    .isInstanceOf(HttpTimeoutException.class)
                    .hasMessage("no whole answer came within 1 s");
            assertThat(server.hungUp).succeedsWithin(Duration.ofSeconds(30));
        }
    }

    @Test
    void aBodyPastTheLimitFailsAtOnceAndIsHungUpOn() throws IOException {
        try (EndlessServer server = new EndlessServer(HEADERS, new byte[1 << 19])) {
            HttpCaller caller = new HttpCaller(Duration.ofMinutes(5), 1);

            assertThatThrownBy(() ->
                            caller.send(HttpRequest.newBuilder(server.url()).build()))
                    .isInstanceOf(HttpCaller.TooLargeException.class)
                    .hasMessage("its answer is larger than 1 MiB");
            assertThat(server.hungUp).succeedsWithin(Duration.ofSeconds(30));
        }
    }
}
