package io.totostreams.pipeline.internal.derived;

import io.totostreams.forecaster.internal.series.SeriesId;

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
}
