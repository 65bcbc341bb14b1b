package io.totostreams.pipeline.internal.series;

import java.util.ArrayList;
import java.util.List;

/** Enough of a stored group to decide whether to load it, in a small part of the heap that it would then take. */
public final class GroupListing {
    private final long lastSeenMillis;
    private final boolean isUnproven;
    private final long earlyPoints;
    private final List<Long> numbers = new ArrayList<>(1);
    private long nameChars;
    private boolean hasReplicaLabels;

    GroupListing(GroupState state, boolean earlyHaveReplicaLabels) {
        this.lastSeenMillis = state.lastSeenMillis();
        this.isUnproven = state.isUnproven();
        this.earlyPoints = state.endEarly() - state.firstEarly();
        this.hasReplicaLabels = earlyHaveReplicaLabels;
    }

    /** As it was when it was listed. */
    public long lastSeenMillis() {
        return lastSeenMillis;
    }

    public boolean isUnproven() {
        return isUnproven;
    }

    /** As it was when it was listed. */
    public long earlyPoints() {
        return earlyPoints;
    }

    /** A group that has only early points counts as one series. */
    public int series() {
        return Math.max(1, numbers.size());
    }

    /** The length of all its series' names. */
    public long nameChars() {
        return nameChars;
    }

    public boolean hasReplicaLabels() {
        return hasReplicaLabels;
    }

    List<Long> numbers() {
        return numbers;
    }

    void add(long number, int chars, boolean labelled) {
        numbers.add(number);
        nameChars += chars;
        hasReplicaLabels |= labelled;
    }
}
