package io.totostreams.model.internal.hub;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Serves one folder as the private model {@code acme/tiny}, the way the hub does: small files directly, and weights by
 * a redirect to storage on another port. {@code tools/check_hub.py} runs this file against the official client, so it
 * uses the JDK alone.
 */
public final class LoopbackHub implements AutoCloseable {
    static final String TOKEN = "test-token";

    private static final Pattern RESOLVE = Pattern.compile("/([^/]+/[^/]+)/resolve/([^/]+)/(.+)");

    /** What goes wrong with a download of weights. */
    enum Fault {
        BUSY,
        EXPIRED,
        CUT_SHORT,
        CUT_AT_ONCE,
        CORRUPT,
        IGNORE_RANGE
    }

    final Queue<Fault> faults = new ConcurrentLinkedQueue<>();
    final List<String> hubRequests = new CopyOnWriteArrayList<>();
    final List<Headers> storageRequests = new CopyOnWriteArrayList<>();
    final AtomicBoolean limited = new AtomicBoolean();
    volatile String commit = "a".repeat(40);

    private final Path folder;
    private final HttpServer hub = start(this::resolve);
    private final HttpServer storage = start(this::store);

    LoopbackHub(Path folder) throws IOException {
        this.folder = folder;
    }

    /** Prints the endpoint, and serves until standard input closes. */
    public static void main(String[] args) throws IOException {
        try (LoopbackHub server = new LoopbackHub(Path.of(args[0]))) {
            System.out.println(server.endpoint());
            System.in.readAllBytes();
        }
    }

    String endpoint() {
        return "http://127.0.0.1:" + hub.getAddress().getPort();
    }

    @Override
    public void close() {
        hub.stop(0);
        storage.stop(0);
    }

    private static HttpServer start(HttpHandler handler) throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        server.createContext("/", exchange -> {
            try (exchange) {
                handler.handle(exchange);
            }
        });
        server.start();
        return server;
    }

    private void resolve(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getRawPath();
        hubRequests.add(exchange.getRequestMethod() + " " + path);
        Matcher parts = RESOLVE.matcher(path);
        Headers headers = exchange.getResponseHeaders();
        if (!("Bearer " + TOKEN).equals(exchange.getRequestHeaders().getFirst("Authorization"))) {
            refuse(exchange, 401, "RepoNotFound");
        } else if (limited.getAndSet(false)) {
            headers.set("RateLimit", "\"resolvers\";r=0;t=20");
            exchange.sendResponseHeaders(429, -1);
        } else if (path.startsWith("/acme/mirrored/")) {
            headers.set("Location", endpoint() + path.replace("mirrored", "tiny"));
            exchange.sendResponseHeaders(308, -1);
        } else if (path.startsWith("/acme/old-name/")) {
            headers.set("Location", path.replace("old-name", "tiny"));
            exchange.sendResponseHeaders(307, -1);
        } else if (!parts.matches() || !parts.group(1).equals("acme/tiny")) {
            refuse(exchange, 404, "RepoNotFound");
        } else if (!List.of("main", "refs%2Fpr%2F1", commit).contains(parts.group(2))) {
            refuse(exchange, 404, "RevisionNotFound");
        } else {
            headers.set("X-Repo-Commit", commit);
            serve(exchange, parts.group(3));
        }
    }

    private void serve(HttpExchange exchange, String name) throws IOException {
        if (!Files.exists(folder.resolve(name))) {
            refuse(exchange, 404, "EntryNotFound");
            return;
        }
        byte[] content = Files.readAllBytes(folder.resolve(name));
        Headers headers = exchange.getResponseHeaders();
        if (name.endsWith(".safetensors")) {
            headers.set("X-Linked-ETag", '"' + hash("SHA-256", "", content) + '"');
            headers.set("X-Linked-Size", Integer.toString(content.length));
            headers.set("Location", "http://127.0.0.1:" + storage.getAddress().getPort() + "/" + name + "?signed=1");
            exchange.sendResponseHeaders(302, -1);
        } else {
            headers.set("ETag", "W/\"" + hash("SHA-1", "blob " + content.length + "\0", content) + '"');
            send(exchange, 200, content, 0, content.length);
        }
    }

    private void store(HttpExchange exchange) throws IOException {
        storageRequests.add(exchange.getRequestHeaders());
        byte[] content = Files.readAllBytes(
                folder.resolve(exchange.getRequestURI().getPath().substring(1)));
        Fault fault = faults.poll();
        if (fault == Fault.BUSY || fault == Fault.EXPIRED) {
            exchange.sendResponseHeaders(fault == Fault.BUSY ? 503 : 403, -1);
            return;
        }
        if (fault == Fault.CORRUPT) {
            content[content.length - 1]++;
        }
        String range = fault == Fault.IGNORE_RANGE
                ? null
                : exchange.getRequestHeaders().getFirst("Range");
        int from = range == null ? 0 : Integer.parseInt(range.replaceAll("\\D", ""));
        if (range != null) {
            exchange.getResponseHeaders()
                    .set("Content-Range", "bytes " + from + "-" + (content.length - 1) + "/" + content.length);
        }
        int to = fault == Fault.CUT_SHORT ? (from + content.length) / 2 : content.length;
        send(exchange, range == null ? 200 : 206, content, from, fault == Fault.CUT_AT_ONCE ? from : to);
    }

    /** Promises everything from {@code from} on, and sends up to {@code to}. */
    private static void send(HttpExchange exchange, int status, byte[] content, int from, int to) throws IOException {
        if (exchange.getRequestMethod().equals("HEAD")) {
            exchange.getResponseHeaders().set("Content-Length", Integer.toString(content.length));
            exchange.sendResponseHeaders(status, -1);
        } else {
            exchange.sendResponseHeaders(status, content.length - from);
            exchange.getResponseBody().write(content, from, to - from);
            exchange.getResponseBody().flush();
            if (to < content.length) {
                throw new IOException("dropping the connection");
            }
        }
    }

    private static void refuse(HttpExchange exchange, int status, String code) throws IOException {
        exchange.getResponseHeaders().set("X-Error-Code", code);
        exchange.sendResponseHeaders(status, -1);
    }

    private static String hash(String algorithm, String prefix, byte[] content) throws IOException {
        try {
            MessageDigest digest = MessageDigest.getInstance(algorithm);
            digest.update(prefix.getBytes(UTF_8));
            return HexFormat.of().formatHex(digest.digest(content));
        } catch (NoSuchAlgorithmException e) {
            throw new IOException(e);
        }
    }
}
