package io.totostreams.schemas.internal.records;

import java.time.Instant;

/** A record of the history topic; {@code ClosedStep.avsc} describes its fields. */
public record ClosedStep(Subject subject, Instant timestamp, long intervalMs, double value, boolean correction) {}
