package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.config.AlertRules.Breach;

/**
 * How near a forecast comes to a threshold.
 *
 * @param side 1 for an upper threshold, -1 for a lower one, and 0 if there is none
 * @param excess how far past it the forecast goes; negative if it stays short of it
 */
public record Reach(int side, double threshold, double excess) {
    private static final double JUST_PAST = Double.MIN_NORMAL;

    static final Reach NONE = new Reach(0, 0, Double.NEGATIVE_INFINITY);

    /** Of the nearer of a rule's thresholds, by the highest and the lowest that a step may be. */
    static Reach of(Breach rule, double highest, double lowest) {
        Reach above = rule.above() == null ? NONE : of(rule, 1, rule.above(), highest);
        return rule.below() == null ? above : above.orFurther(of(rule, -1, rule.below(), lowest));
    }

    /** Nothing passes a bound, such as a disk's 100%, so a threshold there counts as passed once it is reached. */
    private static Reach of(Breach rule, int side, double threshold, double value) {
        boolean atBound = value == threshold && rule.bounds().stopsAt(side, threshold);
        return new Reach(side, threshold, atBound ? JUST_PAST : side * (value - threshold));
    }

    boolean isAtBound() {
        return excess == JUST_PAST;
    }

    Reach orFurther(Reach other) {
        return other.excess > excess ? other : this;
    }
}
