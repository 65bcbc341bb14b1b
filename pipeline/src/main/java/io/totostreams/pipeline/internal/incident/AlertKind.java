package io.totostreams.pipeline.internal.incident;

import io.totostreams.schemas.internal.records.AlertRecord;
import java.util.Locale;

/** A series has at most one open alert of each kind. */
public enum AlertKind {
    ANOMALY,
    BREACH,
    NO_DATA,
    BUDGET;

    public static AlertKind of(AlertRecord alert) {
        return valueOf(alert.kind().toUpperCase(Locale.ROOT));
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
