package io.totostreams.streams.internal.prometheus;

import java.time.Duration;

/**
 * When the steps of one record are to be sent: each at its start, and again until its end, since a query looks back
 * only five minutes for a sample.
 */
final class SendTimes {
    /** Leaves three minutes of the look-back for a step to close and be sent. */
    static final Duration REPEAT = Duration.ofMinutes(2);

    /** Takes one time of one step. */
    interface Action {
        void accept(int step, long millis);
    }

    private final long[] edgeMillis;
    private int step;
    private long nextMillis;
    private long lastMillis = Long.MIN_VALUE;

    /** Takes the start of each step, and then the end of the last. */
    SendTimes(long... edgeMillis) {
        this.edgeMillis = edgeMillis;
        this.nextMillis = edgeMillis[0];
    }

    long nextMillis() {
        return nextMillis;
    }

    /** The latest time that it has passed. */
    long lastMillis() {
        return lastMillis;
    }

    boolean isOver() {
        return step == edgeMillis.length - 1;
    }

    /** Gives the times that have come since the last call, but no repeat from before {@code repeatsFromMillis}. */
    void advance(long untilMillis, long repeatsFromMillis, Action action) {
        while (!isOver() && nextMillis <= untilMillis) {
            if (nextMillis == edgeMillis[step] || nextMillis >= repeatsFromMillis) {
                action.accept(step, nextMillis);
            }
            lastMillis = nextMillis;
            nextMillis += REPEAT.toMillis();
            if (nextMillis >= edgeMillis[step + 1]) {
                nextMillis = edgeMillis[++step];
            }
        }
    }
}
