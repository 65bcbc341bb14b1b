package io.totostreams.pipeline.internal.steps;

import io.totostreams.forecaster.internal.grid.Kind;

/**
 * What a series' sender has said of it, beside its values.
 *
 * @param kindIsGuessed whether only the series' name has told its kind
 * @param staleMillis the time of a stale marker that no sample has followed, and that has yet to be published
 */
record SenderNotes(boolean kindIsGuessed, long staleMillis) {
    static final SenderNotes NONE = new SenderNotes(true, ClockState.NEVER);

    boolean isStale() {
        return staleMillis != ClockState.NEVER;
    }

    SenderNotes staleAt(long millis) {
        return new SenderNotes(kindIsGuessed, millis);
    }

    SenderNotes after(RoutedPoint point, Kind stored) {
        boolean guessed = kindIsGuessed && (point.kindSource() == KindSource.GUESSED || point.kind() != stored);
        long stale = point.epochMillis() > staleMillis ? ClockState.NEVER : staleMillis;
        return guessed == kindIsGuessed && stale == staleMillis ? this : new SenderNotes(guessed, stale);
    }
}
