package io.totostreams.model.internal.hub;

import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The hub's download protocol. An {@link IOException} is worth another try; a refusal is bad input. */
final class HubClient {
    static final int PARTIAL_CONTENT = 206;
    static final int RANGE_NOT_SATISFIABLE = 416;

    private static final int TOO_MANY_REQUESTS = 429;
    private static final int MAX_REDIRECTS = 10;
    private static final Pattern RATE_LIMIT_SECONDS = Pattern.compile("; *t=(\\d{1,6})");
    private static final Set<Integer> NO_ACCESS = Set.of(401, 403, 404);
    private static final Set<Integer> PASSING_FAULTS = Set.of(408, TOO_MANY_REQUESTS, 500, 502, 503, 504);

    /** The hub is there, but asks us to come back. */
    static final class BusyException extends IOException {
        private static final long serialVersionUID = 1L;

        private final int status;
        private final Duration retryAfter;

        BusyException(int status, Duration retryAfter) {
            super("HTTP " + status);
            this.status = status;
            this.retryAfter = retryAfter;
        }

        boolean isRateLimit() {
            return status == TOO_MANY_REQUESTS;
        }

        Duration retryAfter() {
            return retryAfter;
        }
    }

    private final HubEnvironment environment;
    private final URI endpoint;

    HubClient(HubEnvironment environment) {
        this.environment = environment;
        this.endpoint = environment.endpoint();
    }

    /** Empty if the revision exists and has no such file. */
    Optional<RemoteFile> describe(HubId id, String file) throws IOException {
        String revision = URLEncoder.encode(id.revision(), StandardCharsets.UTF_8);
        URI uri = URI.create(endpoint + "/" + id.repository() + "/resolve/" + revision + "/" + file);
        for (int hop = 0; hop < MAX_REDIRECTS; hop++) {
            HttpURLConnection answer = request("HEAD", uri, Map.of());
            if (isRedirect(answer) && !leadsToStorage(answer)) {
                // The repository was renamed, or the file is served from elsewhere on the hub or its mirror.
                uri = next(uri, answer);
            } else if ("EntryNotFound".equals(answer.getHeaderField("X-Error-Code"))) {
                return Optional.empty();
            } else {
                checkStatus(answer, id, file);
                return Optional.of(metadata(answer, isRedirect(answer) ? next(uri, answer) : uri, id, file));
            }
        }
        throw refused(id, file, "it redirects in a loop");
    }

    /** Asks for the file from a byte on. The caller reads the answer and disconnects. */
    HttpURLConnection open(HubId id, String file, RemoteFile remote, long from) throws IOException {
        URI uri = remote.location();
        for (int hop = 0; hop < MAX_REDIRECTS; hop++) {
            HttpURLConnection answer =
                    request("GET", uri, from > 0 ? Map.of("Range", "bytes=" + from + "-") : Map.of());
            if (!isRedirect(answer)) {
                // The hub has just vouched for the file, so any refusal may be a signed URL that expired.
                if (answer.getResponseCode() >= HttpURLConnection.HTTP_BAD_REQUEST
                        && answer.getResponseCode() != RANGE_NOT_SATISFIABLE) {
                    throw busy(answer);
                }
                return answer;
            }
            uri = next(uri, answer);
            answer.disconnect();
        }
        throw refused(id, file, "it redirects in a loop");
    }

    BadInputException refused(HubId id, String file, String cause) {
        return new BadInputException("cannot get " + file + " of " + id + " from " + endpoint + ": " + cause);
    }

    private HttpURLConnection request(String method, URI uri, Map<String, String> headers) throws IOException {
        Optional<Proxy> proxy = environment.proxy(uri);
        HttpURLConnection connection = (HttpURLConnection)
                (proxy.isPresent()
                        ? uri.toURL().openConnection(proxy.get())
                        : uri.toURL().openConnection());
        connection.setRequestMethod(method);
        connection.setInstanceFollowRedirects(false);
        int timeout = method.equals("HEAD") ? environment.metadataTimeoutMillis() : environment.downloadTimeoutMillis();
        connection.setConnectTimeout(timeout);
        connection.setReadTimeout(timeout);
        connection.setRequestProperty("Accept-Encoding", "identity");
        connection.setRequestProperty("User-Agent", "toto-streams");
        headers.forEach(connection::setRequestProperty);
        // The token is for the hub alone, not for the storage that it redirects to.
        if (uri.getScheme().equals(endpoint.getScheme()) && uri.getAuthority().equals(endpoint.getAuthority())) {
            environment.token().ifPresent(token -> connection.setRequestProperty("Authorization", "Bearer " + token));
        }
        awaitHeaders(connection, 2L * timeout);
        return connection;
    }

    /** The read timeout starts again with each byte. That suits a large body, but headers must also end. */
    private static void awaitHeaders(HttpURLConnection connection, long deadlineMillis) throws IOException {
        CompletableFuture<Boolean> arrived = new CompletableFuture<>();
        arrived.orTimeout(deadlineMillis, TimeUnit.MILLISECONDS).exceptionally(late -> {
            connection.disconnect();
            return false;
        });
        try {
            connection.getResponseCode();
        } catch (IOException e) {
            if (arrived.complete(false)) {
                throw e;
            }
        }
        if (!arrived.complete(true)) {
            throw new SocketTimeoutException("no whole answer came within " + deadlineMillis / 1000 + " s");
        }
    }

    private void checkStatus(HttpURLConnection answer, HubId id, String file) throws IOException {
        int status = answer.getResponseCode();
        if (PASSING_FAULTS.contains(status)) {
            throw busy(answer);
        }
        if (status < HttpURLConnection.HTTP_BAD_REQUEST) {
            return;
        }
        String token = environment.token().isPresent() ? "the token has no access to it" : "HF_TOKEN is not set";
        String cause =
                switch (Objects.toString(answer.getHeaderField("X-Error-Code"), "")) {
                    case "RevisionNotFound" -> "there is no revision " + id.revision();
                    case "GatedRepo" -> "the model is gated, and " + token;
                    default ->
                        NO_ACCESS.contains(status)
                                ? "there is no such folder here or model there, or it is private and " + token
                                : "the request was refused";
                };
        throw refused(id, file, "HTTP " + status + "; " + cause);
    }

    /** Both the commit and the ETag become file names, so neither may lead out of the cache. */
    private RemoteFile metadata(HttpURLConnection answer, URI location, HubId id, String file) throws IOException {
        String commit = Objects.toString(answer.getHeaderField("X-Repo-Commit"), "");
        String etag = Objects.toString(
                        answer.getHeaderField("X-Linked-ETag"), Objects.toString(answer.getHeaderField("ETag"), ""))
                .replaceAll("^W/|\"", "");
        long size = answer.getHeaderFieldLong("X-Linked-Size", isRedirect(answer) ? -1 : answer.getContentLengthLong());
        if (!HubId.isCommit(commit) || !etag.matches("\\w[\\w-]{0,127}") || size < 0) {
            throw refused(id, file, "the answer lacks a valid commit, ETag or size, so this may not be a hub");
        }
        return new RemoteFile(commit, etag, size, location);
    }

    private static BusyException busy(HttpURLConnection answer) throws IOException {
        // Any answer may carry the header, but only a 429 is about it.
        Matcher reset = RATE_LIMIT_SECONDS.matcher(Objects.toString(answer.getHeaderField("RateLimit"), ""));
        int seconds =
                answer.getResponseCode() == TOO_MANY_REQUESTS && reset.find() ? Integer.parseInt(reset.group(1)) : 0;
        return new BusyException(
                answer.getResponseCode(), Duration.ofSeconds(answer.getHeaderFieldInt("Retry-After", seconds)));
    }

    /** Such a redirect describes the file itself. */
    private static boolean leadsToStorage(HttpURLConnection redirect) {
        return redirect.getHeaderField("Location").matches("(?i)(https?:)?//.*")
                && redirect.getHeaderField("X-Linked-Size") != null;
    }

    private static boolean isRedirect(HttpURLConnection answer) throws IOException {
        return answer.getResponseCode() / 100 == 3 && answer.getHeaderField("Location") != null;
    }

    private static URI next(URI from, HttpURLConnection redirect) throws IOException {
        try {
            URI target = from.resolve(redirect.getHeaderField("Location"));
            if (target.getHost() != null && target.getScheme().matches("https?")) {
                return target;
            }
            throw new IOException("a redirect leads away from HTTP");
        } catch (IllegalArgumentException e) {
            // Its message would quote the signed URL.
            throw new IOException("a redirect is not a URL");
        }
    }
}
