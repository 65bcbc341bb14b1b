package io.totostreams.pipeline.internal.incident;

import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;

/** Where the incident stage's records go. */
public interface IncidentOutput {
    default void alert(AlertRecord alert) {}

    default void incident(IncidentRecord incident) {}
}
