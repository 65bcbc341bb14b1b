package io.totostreams.pipeline.internal.incident;

import io.totostreams.schemas.internal.records.AlertRecord;

/** What the partitions of groups tell the {@link IncidentStage}. */
public sealed interface Signal {
    /** One that concerns a {@link Scopes scope}, and so waits its turn. */
    sealed interface Scoped extends Signal {
        /** Signals are taken in the order of this event time. Those of one series never go back. */
        long millis();

        String scope();

        /** Whether it comes from old data. */
        boolean replayed();
    }

    /** An alert has opened, become more urgent or ended. It has no severity yet, and no incident. */
    record Change(String scope, long millis, AlertRecord alert, Urgency urgency) implements Scoped {
        @Override
        public boolean replayed() {
            return alert.replayed();
        }
    }

    /** A series has joined a scope, or left it. */
    record Membership(String scope, long millis, boolean joins, boolean replayed) implements Scoped {}

    /** A partition has just been judging steps, the oldest of which had this time. */
    record Progress(long millis) implements Signal {}

    /** Part of a roll call: the alert is open, as this change left it. */
    record StillOpen(Change change) implements Signal {}

    /** One of so many partitions has named all its open alerts. */
    record RollCallEnd(int partition, int partitions) implements Signal {}
}
