package io.totostreams.pipeline.internal.series;

import java.time.Instant;

/** Takes what a {@link GroupClock} does to its series, inside the transaction that does it. */
public interface StepHandler {
    /** The series' steps from one up to another have closed. They close in order, and only once. */
    void closed(GroupMember member, long fromStep, long toStep);

    /** A late point has set the value of a step that the group has closed. */
    void corrected(GroupMember member, long step, double value);

    /** A backfill has replaced the series' history, somewhere from this step on. */
    void replaced(GroupMember member, long fromStep);

    /** The series is about to close its steps after its group does: see {@link Lag}. It has had no late point yet. */
    void startsLagging(GroupMember member);

    /** The series has stopped at this time, by its sender's word. */
    void stopped(GroupMember member, Instant time);

    /** The series' history has been thrown away. */
    void cleared(GroupMember member);
}
