package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.group.InputWatermark;
import io.totostreams.streams.internal.kafka.Backlog;

/** The test driver hands over each record at once, so all input is always in. */
record NoBacklog() implements Backlog {
    @Override
    public InputWatermark settled(int partition, long nowMillis) {
        return InputWatermark.at(nowMillis);
    }

    @Override
    public void hurry() {
        // There is nothing to wait for.
    }
}
