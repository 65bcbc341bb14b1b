package io.totostreams.schemas.internal.records;

import java.util.Map;

/** The fields that say which series an output record is about, and which job made it. */
public record Subject(String job, String series, String metric, Map<String, String> tags) {}
