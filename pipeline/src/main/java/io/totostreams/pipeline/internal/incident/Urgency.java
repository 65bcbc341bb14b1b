package io.totostreams.pipeline.internal.incident;

/** What it takes for an alert to page. It is stored by its name, and only ever rises. */
public enum Urgency {
    /** Its series has too little history. */
    NEVER,
    /** Several other series must go wrong with it. */
    WITH_OTHERS,
    /** It is far enough out, unless it is the only one of many series. */
    UNLESS_ALONE,
    ALWAYS;

    public boolean isAtLeast(Urgency other) {
        return compareTo(other) >= 0;
    }
}
