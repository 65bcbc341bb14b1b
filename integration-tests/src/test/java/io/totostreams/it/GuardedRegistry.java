package io.totostreams.it;

import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.Map;

/** Apicurio Registry in its own process, behind a proxy that asks for a password and can be made to fail. */
final class GuardedRegistry implements AutoCloseable {
    static final String USER_INFO = "toto:registry-secret";

    volatile boolean down;

    private final HttpClient client = HttpClient.newHttpClient();
    private final Process process;
    private final HttpServer proxy;
    private final String origin;

    GuardedRegistry(Path folder) throws IOException {
        int port = EmbeddedBroker.freePort(0).orElseThrow();
        origin = "http://127.0.0.1:" + port;
        process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-Dquarkus.http.host=127.0.0.1",
                        "-Dquarkus.http.port=" + port,
                        "-jar",
                        "target/registry/apicurio-registry-app-2.3.1.Final-runner.jar")
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve("registry.log").toFile())
                .start();
        proxy = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        proxy.createContext("/", this::forward);
        proxy.start();
        await().atMost(Product.PATIENCE)
                .ignoreExceptions()
                .until(() -> subjects().startsWith("["));
    }

    String url() {
        return "http://127.0.0.1:" + proxy.getAddress().getPort() + "/apis/ccompat/v6";
    }

    String subjects() throws IOException {
        return Estate.get(origin + "/apis/ccompat/v6/subjects");
    }

    /** Returns the schema's id. */
    int register(String subject, Map<String, Object> request) throws IOException, InterruptedException {
        ObjectMapper json = new ObjectMapper();
        return json.readTree(send(
                                "POST",
                                "/apis/ccompat/v6/subjects/" + subject + "/versions",
                                json.writeValueAsBytes(request))
                        .body())
                .required("id")
                .asInt();
    }

    @Override
    public void close() {
        proxy.stop(0);
        process.destroyForcibly();
    }

    private void forward(HttpExchange exchange) throws IOException {
        try (exchange) {
            if (down
                    || !Urls.basic(USER_INFO)
                            .equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
                exchange.sendResponseHeaders(down ? 503 : 401, -1);
                return;
            }
            HttpResponse<byte[]> answer = send(
                    exchange.getRequestMethod(),
                    exchange.getRequestURI().toString(),
                    exchange.getRequestBody().readAllBytes());
            exchange.sendResponseHeaders(answer.statusCode(), answer.body().length);
            exchange.getResponseBody().write(answer.body());
        } catch (InterruptedException e) {
            throw new IOException(e);
        }
    }

    private HttpResponse<byte[]> send(String method, String path, byte[] body)
            throws IOException, InterruptedException {
        return client.send(
                HttpRequest.newBuilder(URI.create(origin + path))
                        .version(HttpClient.Version.HTTP_1_1)
                        .header("Content-Type", "application/vnd.schemaregistry.v1+json")
                        .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
                        .build(),
                HttpResponse.BodyHandlers.ofByteArray());
    }
}
