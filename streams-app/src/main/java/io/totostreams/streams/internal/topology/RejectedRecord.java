package io.totostreams.streams.internal.topology;

/** A record for the rejected topic: the bytes that could not be used. Its Kafka headers say why. */
record RejectedRecord(byte[] bytes) {}
