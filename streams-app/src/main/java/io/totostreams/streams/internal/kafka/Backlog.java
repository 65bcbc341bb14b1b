package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.group.InputWatermark;

/** Tells how far the topology has caught up with its input. */
public interface Backlog {
    /** For one partition of the re-keyed topic. */
    InputWatermark settled(int partition, long nowMillis);

    /** Says that some group is waiting for more input to be settled. */
    void hurry();
}
