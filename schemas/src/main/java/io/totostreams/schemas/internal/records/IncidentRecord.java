package io.totostreams.schemas.internal.records;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A record of the incidents topic; {@code Incident.avsc} describes its fields. */
public record IncidentRecord(
        String id,
        String scope,
        boolean open,
        String severity,
        Instant timestamp,
        Instant startedAt,
        long alerts,
        long openAlerts,
        List<Member> series,
        boolean replayed) {
    /** One series of an incident, with its first alert of one kind. */
    public record Member(
            String job,
            String series,
            String kind,
            Instant startedAt,
            @Nullable Double score,
            String summary) {}
}
