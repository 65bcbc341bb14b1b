package io.totostreams.streams.internal.ingest;

import io.javalin.http.HttpStatus;
import io.totostreams.schemas.internal.json.MalformedRecordException;

/** A request that was not taken, or not all of it, with the HTTP status that tells its sender whether to try again. */
final class Refusal extends Exception {
    private static final long serialVersionUID = 1L;

    private final HttpStatus status;

    Refusal(HttpStatus status, String cause) {
        super(cause, null, false, false);
        this.status = status;
    }

    static Refusal of(MalformedRecordException fault) {
        return new Refusal(
                fault.isTooLarge() ? HttpStatus.CONTENT_TOO_LARGE : HttpStatus.BAD_REQUEST,
                String.valueOf(fault.getMessage()));
    }

    /**
     * Prometheus does not retry a 429 unless it is told to, and OpenTelemetry's senders do not retry a 500. Both retry
     * this.
     */
    static Refusal forNow(String cause) {
        return new Refusal(HttpStatus.SERVICE_UNAVAILABLE, cause);
    }

    HttpStatus status() {
        return status;
    }
}
