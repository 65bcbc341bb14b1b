package io.totostreams.core.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;

/**
 * Sends requests whose whole answer must come within a deadline and a size. The JDK's own timeout ends with the
 * headers, so a server that stalls after them would hold its caller for ever. Thread-safe.
 */
public final class HttpCaller {
    private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(10);

    /** A whole answer. */
    public record Answer(int status, byte[] body) {
        public boolean isOk() {
            return status / 100 == 2;
        }

        public String text() {
            return new String(body, UTF_8);
        }
    }

    /** The answer was dropped as soon as it passed the limit. */
    public static final class TooLargeException extends IOException {
        private static final long serialVersionUID = 1L;

        TooLargeException(int mostMebibytes) {
            super("its answer is larger than " + mostMebibytes + " MiB");
        }
    }

    private final HttpClient client;
    private final Duration deadline;
    private final int mostMebibytes;

    public HttpCaller(Duration deadline, int mostMebibytes) {
        this(HttpClient.newBuilder(), deadline, mostMebibytes);
    }

    /** It speaks HTTP/1.1. By default the JDK's client would ask each server to upgrade to HTTP/2. */
    public HttpCaller(HttpClient.Builder client, Duration deadline, int mostMebibytes) {
        this.client = client.connectTimeout(CONNECT_TIMEOUT)
                .version(HttpClient.Version.HTTP_1_1)
                .build();
        this.deadline = deadline;
        this.mostMebibytes = mostMebibytes;
    }

    public Answer send(HttpRequest request) throws IOException, InterruptedException {
        CompletableFuture<Answer> answer = sendAsync(request);
        try {
            return answer.get();
        } catch (ExecutionException e) {
            if (e.getCause() instanceof TimeoutException) {
                throw new HttpTimeoutException("no whole answer came within " + deadline.toSeconds() + " s");
            }
            throw e.getCause() instanceof IOException cause ? cause : new IOException(e.getCause());
        } finally {
            answer.cancel(true);
        }
    }

    /** If the result fails or is cancelled, the connection is closed. */
    public CompletableFuture<Answer> sendAsync(HttpRequest request) {
        CompletableFuture<Answer> answer = new CompletableFuture<>();
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        CompletableFuture<HttpResponse<Void>> call = client.sendAsync(
                request,
                HttpResponse.BodyHandlers.ofByteArrayConsumer(part -> part.ifPresent(bytes -> {
                    if (body.size() + bytes.length > mostMebibytes << 20) {
                        answer.completeExceptionally(new TooLargeException(mostMebibytes));
                    } else {
                        body.writeBytes(bytes);
                    }
                })));
        call.thenAccept(response -> answer.complete(new Answer(response.statusCode(), body.toByteArray())))
                .exceptionally(failure -> {
                    answer.completeExceptionally(failure);
                    return null;
                });
        answer.orTimeout(deadline.toMillis(), TimeUnit.MILLISECONDS).exceptionally(failure -> {
            call.cancel(true);
            return null;
        });
        return answer;
    }
}
