package io.totostreams.pipeline.internal.view;

import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.util.Comparator;
import java.util.List;

/** Some incidents, and how many are open. Open pages come first, then open notices; the newest first in each. */
public record IncidentList(long open, List<IncidentRecord> incidents) {
    private static final Comparator<IncidentRecord> MOST_PRESSING = Comparator.comparing(
                    (IncidentRecord incident) -> !incident.open())
            .thenComparing(incident -> !(incident.open() && incident.severity().equals(AlertRecord.PAGE)))
            .thenComparing(IncidentRecord::timestamp, Comparator.reverseOrder())
            .thenComparing(IncidentRecord::id);

    public static IncidentList of(List<IncidentRecord> all, int limit) {
        return new IncidentList(
                all.stream().filter(IncidentRecord::open).count(),
                all.stream().sorted(MOST_PRESSING).limit(limit).toList());
    }

    /** Without those that hold only breaches and budgets, which tell of what is coming and not of what has happened. */
    public static List<IncidentRecord> happened(IncidentStore store) {
        List<String> coming = List.of(AlertKind.BREACH.label(), AlertKind.BUDGET.label());
        return store.incidents().stream()
                .filter(incident -> incident.series().stream().anyMatch(member -> !coming.contains(member.kind())))
                .toList();
    }

    public static IncidentList merge(List<IncidentList> parts, int limit) {
        return new IncidentList(
                parts.stream().mapToLong(IncidentList::open).sum(),
                of(parts.stream().flatMap(part -> part.incidents.stream()).toList(), limit).incidents);
    }
}
