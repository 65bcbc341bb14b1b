package io.totostreams.pipeline.internal.rules;

/** One closed step of a series. */
public record Step(long startMillis, long endMillis, double value) {}
