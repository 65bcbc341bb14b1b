package io.totostreams.schemas.internal.records;

import java.time.Instant;
import java.util.Map;

/** A record of an input topic. */
public record MetricPoint(String metric, Map<String, String> tags, Instant timestamp, double value) {}
