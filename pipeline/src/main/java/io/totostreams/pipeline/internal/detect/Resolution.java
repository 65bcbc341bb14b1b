package io.totostreams.pipeline.internal.detect;

import java.util.Locale;

/** Why an alert has ended. */
public enum Resolution {
    RECOVERED("is back to normal"),
    SETTLED("has settled at a new level"),
    MUTED("is muted"),
    STALE("has stopped reporting"),
    EXPIRED("has expired");

    private final String phrase;

    Resolution(String phrase) {
        this.phrase = phrase;
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    /** Its subject is the series. */
    public String phrase() {
        return phrase;
    }
}
