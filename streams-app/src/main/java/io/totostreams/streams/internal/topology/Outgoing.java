package io.totostreams.streams.internal.topology;

/** A record's value, and where it is going. */
record Outgoing(Destination destination, byte[] bytes) {
    enum Destination {
        GROUP,
        FORECASTS,
        HISTORY,
        REJECTED
    }
}
