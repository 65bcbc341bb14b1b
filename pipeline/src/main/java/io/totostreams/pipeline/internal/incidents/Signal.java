package io.totostreams.pipeline.internal.incidents;

import io.totostreams.pipeline.internal.rules.Urgency;
import io.totostreams.schemas.internal.records.AlertRecord;

/** What the alerts stage tells the incident stage. */
public sealed interface Signal {
    /** Signals are taken in the order of this event time. Those of one series never go back. */
    long millis();

    /** One that concerns a {@link Scopes scope}, and so waits its turn. */
    sealed interface Scoped extends Signal {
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

    /** A partition of the alerts stage has just been judging steps, the oldest of which had this time. */
    record Progress(long millis) implements Signal {}
}
