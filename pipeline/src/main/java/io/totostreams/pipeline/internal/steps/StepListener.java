package io.totostreams.pipeline.internal.steps;

/** Hears what a {@link GroupClock} does to its series, inside the transaction that does it. */
public interface StepListener {
    /** Once for each step that has a value. A series' steps close in order. */
    default void closed(GroupMember member, long step, double value) {}

    /** A late point has set the value of a step that the group has closed. */
    default void corrected(GroupMember member, long step, double value) {}

    /** A backfill has replaced the series' history, somewhere from this step on. */
    default void replaced(GroupMember member, long fromStep) {}

    /** The series is about to close its steps after its group does: see {@link Lag}. It has had no late point yet. */
    default void startsLagging(GroupMember member) {}

    /** The series has stopped, by its sender's word or by a long silence. */
    default void stale(GroupMember member) {}

    /** The series' history has been thrown away. */
    default void cleared(GroupMember member) {}
}
