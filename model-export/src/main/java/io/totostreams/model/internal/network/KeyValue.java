package io.totostreams.model.internal.network;

/** One time layer's attention keys and values, each [rows, key-value heads, tokens, head width]. */
public record KeyValue<T>(T keys, T values) {}
