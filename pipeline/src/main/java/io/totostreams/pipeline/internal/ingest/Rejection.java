package io.totostreams.pipeline.internal.ingest;

/** Why a record cannot be used. In lower case, this is the {@code toto.reason} header and a metric label. */
public enum Rejection {
    MALFORMED,
    TOO_LARGE,
    FUTURE,
    TOO_OLD,
    WRONG_KIND,
    GROUP_FULL,
    STUCK_TIMESTAMP,
    TOO_MANY_SERIES,
    UNKNOWN_JOB
}
