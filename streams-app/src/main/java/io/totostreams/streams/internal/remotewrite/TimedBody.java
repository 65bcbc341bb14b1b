package io.totostreams.streams.internal.remotewrite;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** An answer's body that fails if it has not been read in time. The HTTP client's own timeout ends with the headers. */
public final class TimedBody extends FilterInputStream {
    private final CompletableFuture<Boolean> finished = new CompletableFuture<>();
    private final CompletableFuture<Void> closing;

    public TimedBody(InputStream body, Duration timeout) {
        super(body);
        closing = finished.completeOnTimeout(false, timeout.toMillis(), TimeUnit.MILLISECONDS)
                .thenRun(() -> {
                    try {
                        body.close();
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
    }

    @Override
    public void close() {
        finished.complete(true);
        closing.join();
    }
}
