package io.totostreams.pipeline.internal.incident;

import io.totostreams.schemas.internal.records.AlertRecord;

/** Names a series' open alert of one kind. */
public record AlertKey(String job, String series, String kind) {
    public static AlertKey of(AlertRecord alert) {
        return new AlertKey(alert.subject().job(), alert.subject().series(), alert.kind());
    }

    /** Only the series may hold a slash. */
    String text() {
        return kind + "/" + job + "/" + series;
    }
}
