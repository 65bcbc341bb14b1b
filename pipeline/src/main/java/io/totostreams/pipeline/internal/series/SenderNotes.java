package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;

/**
 * What a series' sender has said of it, beside its values.
 *
 * @param kindIsGuessed whether only the series' name has told its kind
 * @param markedMillis the time of a stale marker that no sample has followed
 * @param isStale whether that marker has stood for long enough to be believed
 */
record SenderNotes(boolean kindIsGuessed, long markedMillis, boolean isStale) {
    static final SenderNotes NONE = new SenderNotes(true, ClockState.NEVER, false);

    boolean hasFreshMarker() {
        return markedMillis != ClockState.NEVER && !isStale;
    }

    SenderNotes marked(long millis, boolean isBelieved) {
        return new SenderNotes(kindIsGuessed, millis, isBelieved);
    }

    SenderNotes after(RoutedPoint point, Kind stored) {
        boolean guessed = kindIsGuessed && (point.kindSource() == KindSource.GUESSED || point.kind() != stored);
        if (markedMillis != ClockState.NEVER && point.epochMillis() > markedMillis) {
            return new SenderNotes(guessed, ClockState.NEVER, false);
        }
        return guessed == kindIsGuessed ? this : new SenderNotes(guessed, markedMillis, isStale);
    }
}
