package io.totostreams.streams.internal.groups;

import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.state.GroupState;
import io.totostreams.streams.internal.state.Source;
import io.totostreams.streams.internal.state.StoredSeries;

/** A series in a group. */
final class Member {
    private final StoredSeries history;
    private final Subject subject;

    private String lastTopic = "";
    private int lastPartition;
    private long newestFromThere = GroupState.NEVER;

    Member(String job, StoredSeries history) {
        this.history = history;
        this.subject = new Subject(
                job, history.id().key(), history.id().metric(), history.id().tags());
    }

    StoredSeries history() {
        return history;
    }

    Subject subject() {
        return subject;
    }

    /**
     * Notes a point, and returns the newest step that came before it in the same input partition. Order within a
     * partition is the producer's own, so it shows a point to be too old even while a backlog holds the group open.
     */
    long follow(Source source, long step) {
        if (!source.sharesPartitionWith(lastTopic, lastPartition)) {
            lastTopic = source.topic();
            lastPartition = source.partition();
            newestFromThere = GroupState.NEVER;
        }
        long newest = newestFromThere;
        newestFromThere = Math.max(newest, step);
        return newest;
    }
}
