package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Made-up pods of one service for Prometheus to scrape. Each is up for a while, and several are up at any time. */
final class Pods implements AutoCloseable {
    /** So many that a pod has been forgotten by the time that its name is used again. */
    private static final int PODS = 20;

    private static final long LIFE_MILLIS = 13_000;
    private static final long BETWEEN_STARTS_MILLIS = 4_300;
    private static final Map<String, Double> SHARES_BY_BOUND = Map.of("0.1", 0.5, "0.5", 0.8, "1", 0.95, "+Inf", 1.0);

    private final HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    private final long startMillis = System.currentTimeMillis();

    Pods() throws IOException {
        server.createContext("/", this::answer);
        server.start();
    }

    /** The list for a scrape job's {@code static_configs}. */
    String targets() {
        return IntStream.range(0, PODS)
                .mapToObj(
                        pod -> "{targets: ['127.0.0.1:%d'], labels: {service: cart, pod: p%d, __metrics_path__: /%2$d}}"
                                .formatted(server.getAddress().getPort(), pod))
                .collect(Collectors.joining(", ", "[", "]"));
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void answer(HttpExchange exchange) throws IOException {
        int pod = Integer.parseInt(exchange.getRequestURI().getPath().substring(1));
        long age = Math.floorMod(
                System.currentTimeMillis() - startMillis - pod * BETWEEN_STARTS_MILLIS, PODS * BETWEEN_STARTS_MILLIS);
        double requests = (pod + 1) * (age / 10.0 + 50 * Math.sin(age / 1000.0));
        StringBuilder page = new StringBuilder("""
                # TYPE requests_total counter
                requests_total{code="200"} %d
                requests_total{code="503"} %d
                # TYPE served counter
                served %1$d
                # TYPE wait_seconds histogram
                """.formatted((long) requests, (long) (requests / (3 + pod))));
        SHARES_BY_BOUND.forEach((bound, share) -> page.append("wait_seconds_bucket{le=\"%s\"} %d\n"
                .formatted(bound, (long) (requests * Math.pow(share, 1 + pod % 2)))));
        try (exchange) {
            byte[] body = page.toString().getBytes(UTF_8);
            exchange.sendResponseHeaders(age < LIFE_MILLIS ? 200 : 503, body.length);
            exchange.getResponseBody().write(body);
        }
    }
}
