package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.seasonal.Norm;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Says when an anomaly is over, for steps of one length. */
record EpisodeClock(long stepMillis) {
    /** An anomaly is over after this long without a sign of it, or after this many steps if that is sooner. */
    private static final Duration CALM = Duration.ofMinutes(50);

    private static final int MOST_CALM_STEPS = 10;
    private static final Duration COARSE = Duration.ofMinutes(10);
    private static final Duration SETTLING = Duration.ofHours(6);
    private static final int FEWEST_SETTLING_STEPS = 5;
    /** A new level is steady while it stays within this share of the series' size. */
    private static final double STEADY_SHARE = 0.1;

    private static final Duration WEEKEND = Duration.ofHours(66);
    private static final Duration EXPIRY = Duration.ofDays(7);
    /** A forecast takes about this many steps to forget a short anomaly. */
    static final int ECHO_STEPS = 64;

    long millis(long fromStep, long toStep) {
        return (toStep - fromStep) * stepMillis;
    }

    /** Whether one step is long enough to be believed by itself. */
    boolean isCoarse() {
        return stepMillis >= COARSE.toMillis();
    }

    /**
     * Whether an outage must be kept out of like days. A weekend is outvoted by the other days, and must be learned. A
     * longer outage would become the norm, and so would any in a series' first days.
     */
    boolean wouldBecomeTheNorm(Episode episode, long step) {
        return millis(episode.firstStep, step) > (episode.early ? SETTLING : WEEKEND).toMillis();
    }

    /** Takes one more step of an episode. Null while it goes on. */
    @Nullable
    Resolution resolution(Episode episode, long step, double level, boolean unsettled) {
        if (episode.calmSteps >= Math.min(episode.announced ? MOST_CALM_STEPS : 2, steps(CALM))) {
            return Resolution.RECOVERED;
        }
        long held = step - episode.steadyFrom + 1;
        episode.latestLevel += (level - episode.latestLevel) / Math.min(held, Norm.levelSteps(stepMillis));
        episode.steadyLevel += (level - episode.steadyLevel) / held;
        if (unsettled || Math.abs(episode.latestLevel - episode.steadyLevel) > STEADY_SHARE) {
            episode.steadyFrom = step + 1;
        } else if (held >= Math.max(FEWEST_SETTLING_STEPS, steps(SETTLING))) {
            return Resolution.SETTLED;
        }
        return step - episode.firstStep >= steps(EXPIRY) ? Resolution.EXPIRED : null;
    }

    /** Up to which step a return to the level before an episode is still its recovery. */
    long rememberUntil(Episode episode, long step, Resolution resolution) {
        return resolution == Resolution.RECOVERED ? step + ECHO_STEPS + (step - episode.firstStep) : whenLearned(step);
    }

    /** The step by which like days will have learned the level that a series has at this one. */
    long whenLearned(long step) {
        return step + steps(EXPIRY);
    }

    private long steps(Duration span) {
        return Math.max(1, span.toMillis() / stepMillis);
    }
}
