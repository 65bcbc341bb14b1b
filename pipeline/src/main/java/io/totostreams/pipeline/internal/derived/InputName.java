package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;

/** The name that an input is stored under. Several may share a series' key, and each has its own running total. */
final class InputName {
    private InputName() {}

    /** {@code sender} is as in {@link DerivedInput}. */
    static String of(SeriesId series, int sender) {
        return sender + ":" + series.key();
    }

    static SeriesId series(String name) {
        return SeriesId.parse(name.substring(name.indexOf(':') + 1));
    }

    static boolean hasAny(String name, ReplicaLabels labels) {
        return labels.areOn(name.substring(name.indexOf(':') + 1));
    }

    static String without(String name, ReplicaLabels labels) {
        return name.substring(0, name.indexOf(':') + 1)
                + labels.droppedFrom(series(name)).key();
    }
}
