package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.AlertRules.Breach;

/**
 * How near a forecast comes to a threshold.
 *
 * @param side 1 for an upper threshold, -1 for a lower one, and 0 if there is none
 * @param excess how far past it the forecast goes; negative if it stays short of it
 */
record Reach(int side, double threshold, double excess) {
    static final Reach NONE = new Reach(0, 0, Double.NEGATIVE_INFINITY);

    /** Of the nearer of a rule's thresholds, by the highest and the lowest that a step may be. */
    static Reach of(Breach rule, double highest, double lowest) {
        Reach above = rule.above() == null ? NONE : new Reach(1, rule.above(), highest - rule.above());
        return rule.below() == null ? above : above.orFurther(new Reach(-1, rule.below(), rule.below() - lowest));
    }

    Reach orFurther(Reach other) {
        return other.excess > excess ? other : this;
    }
}
