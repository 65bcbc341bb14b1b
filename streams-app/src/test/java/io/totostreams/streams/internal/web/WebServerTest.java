package io.totostreams.streams.internal.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.ingest.Receivers;
import io.totostreams.streams.internal.topology.LocalTasks;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URLEncoder;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.KafkaStreams.State;
import org.junit.jupiter.api.Test;

/** The receivers are off here, so a request that is let through to one is told to turn them on, with 404. */
class WebServerTest {
    private static final List<String> RECEIVERS = List.of("/api/v1/write", "/api/v1/write/", "/v1/metrics");
    private static final String TOKEN = "Authorization: Bearer hush";

    private int port;

    @Test
    void withNoTokenAReadNeedsAKnownHostAndAProbeDoesNot() throws IOException {
        try (WebServer server = server(
                "{port: 0, advertisedHost: toto-0, publicUrl: 'https://Toto.example', allowedHosts: [app, '*.svc']}")) {
            port = server.start().port();

            for (String host : List.of(
                    "127.0.0.1:1",
                    "10.1.2.3",
                    "[::1]:80",
                    "LOCALHOST:1",
                    "toto-0:1",
                    "toto.example.",
                    "app",
                    "a.b.svc")) {
                assertThat(ask("GET /metrics", host)).as(host).startsWith("200");
            }
            for (String host : List.of("other.example:1", "127.0.0.1.other.example", "localhost.example", "apple")) {
                for (String request : List.of("GET /", "GET /metrics", "GET /api/series", "POST /api/v1/labels")) {
                    assertThat(ask(request, host)).startsWith("403").contains("http.allowedHosts");
                }
                assertThat(ask("GET /health/live", host)).startsWith("200");
                assertThat(ask("GET /health/ready", host)).startsWith("200");
            }
        }
    }

    @Test
    void aSenderMayUseAnyNameButAnotherSitesPageMayNotSend() throws IOException {
        try (WebServer server = server("{port: 0}")) {
            port = server.start().port();

            for (String path : RECEIVERS) {
                assertThat(ask("POST " + path, "toto:8080")).contains("ingest.enabled");
                assertThat(ask("POST " + path, "localhost:1", "Origin: http://localhost:1"))
                        .contains("ingest.enabled");
                for (String origin : List.of("https://other.example", "null", "http://localhost:2")) {
                    assertThat(ask("POST " + path, "localhost:1", "Origin: " + origin))
                            .startsWith("403");
                }
                assertThat(ask("POST " + path, "other.example", "Origin: http://other.example"))
                        .startsWith("403");
            }
        }
    }

    @Test
    void aTokenReadsByAnyNameButDoesNotLetAnotherSiteSend() throws IOException {
        try (WebServer server = server("{port: 0, token: hush}")) {
            port = server.start().port();

            assertThat(ask("GET /metrics", "toto", TOKEN)).startsWith("200");
            assertThat(ask("GET /metrics", "localhost")).startsWith("401");
            assertThat(ask("GET /health/ready", "toto")).startsWith("200");
            assertThat(ask("POST /api/v1/write", "toto")).startsWith("401");
            assertThat(ask("POST /api/v1/write", "toto", TOKEN)).contains("ingest.enabled");
            assertThat(ask("POST /api/v1/write", "localhost", TOKEN, "Origin: https://other.example"))
                    .startsWith("403");
        }
    }

    @Test
    void patternsThatWouldFillTheHeapAreABadRequest() throws IOException {
        String nested = URLEncoder.encode("toto_value{h=~'((a{1000}){1000}){1000}'}", UTF_8);
        String many = ("&match%5B%5D=" + URLEncoder.encode("{h=~'a{1000}'}", UTF_8)).repeat(20);
        try (WebServer server = server("{port: 0}")) {
            port = server.start().port();

            for (String path : List.of("query?query=" + nested, "series?limit=1" + many)) {
                assertThat(ask("GET /api/v1/" + path, "localhost"))
                        .startsWith("400")
                        .contains("too large");
            }
        }
    }

    private static WebServer server(String http) {
        Settings settings = Settings.of(new SettingsTree(Map.of()).load("http: " + http, "toto.yaml"));
        return new WebServer(
                settings,
                new WebServer.Sources(
                        () -> State.RUNNING,
                        () -> false,
                        () -> {
                            throw new AssertionError("the status is not asked for");
                        },
                        () -> "",
                        new Instances(
                                settings,
                                new Calendar(),
                                new LocalTasks(InstantSource.system(), () -> true),
                                InstantSource.system())),
                new Receivers(settings, new SimpleMeterRegistry()));
    }

    /** Returns the answer from its status on. The JDK's client would not send a Host of our choice. */
    private String ask(String request, String host, String... headers) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            String text =
                    request + " HTTP/1.1\r\nHost: " + host + "\r\nConnection: close\r\n" + String.join("\r\n", headers);
            socket.getOutputStream().write((text.strip() + "\r\n\r\n").getBytes(UTF_8));
            return new String(socket.getInputStream().readAllBytes(), UTF_8).substring("HTTP/1.1 ".length());
        }
    }
}
