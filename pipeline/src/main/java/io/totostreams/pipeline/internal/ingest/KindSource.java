package io.totostreams.pipeline.internal.ingest;

/** How a point's kind is known. */
public enum KindSource {
    /** The point's format gives it. A series that has another kind rejects the point. */
    STATED,

    /** From the metric's name, for want of metadata. A series that has a kind keeps it. */
    GUESSED,

    /** From metadata, which Prometheus sends up to a minute after the first samples. It overrules a guess. */
    ANNOUNCED
}
