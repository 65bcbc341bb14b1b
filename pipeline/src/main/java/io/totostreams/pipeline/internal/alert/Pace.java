package io.totostreams.pipeline.internal.alert;

import java.time.Duration;

/**
 * Tells a series whose sender's clock is behind from one that is being replayed: its steps are as old, but they come
 * about as fast as time passes.
 *
 * @param checkedMillis the wall clock at the last check, or 0
 * @param lagMillis how long after its end a step came then
 * @param isLive whether its steps had kept pace with the wall clock since the check before
 */
record Pace(long checkedMillis, long lagMillis, boolean isLive) {
    static final Pace UNKNOWN = new Pace(0, 0, false);

    /** Steps come in bursts, so the pace shows only over a while. */
    private static final Duration BETWEEN_CHECKS = Duration.ofSeconds(30);

    /** It goes by how far the points reach, since a stored backlog may happen to be judged at the pace of the clock. */
    Pace after(long reachedMillis, long stepMillis, long nowMillis) {
        long passed = nowMillis - checkedMillis;
        if (passed < Math.max(BETWEEN_CHECKS.toMillis(), stepMillis / 2)) {
            return this;
        }
        long lag = nowMillis - reachedMillis;
        return new Pace(nowMillis, lag, checkedMillis != 0 && Math.abs(lag - lagMillis) <= passed / 2);
    }

    /** How far its present is behind ours. 0 for a replay, which has no present. */
    long behindMillis() {
        return isLive ? Math.max(0, lagMillis) : 0;
    }
}
