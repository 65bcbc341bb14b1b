package io.totostreams.schemas.internal.json;

/** Bytes that are not the record they should be. Bad records can come by the million, so it has no stack trace. */
public final class MalformedRecordException extends Exception {
    private static final long serialVersionUID = 1L;

    MalformedRecordException(String cause) {
        super(cause, null, false, false);
    }
}
