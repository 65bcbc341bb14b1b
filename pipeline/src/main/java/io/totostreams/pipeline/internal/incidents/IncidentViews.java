package io.totostreams.pipeline.internal.incidents;

import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What an HTTP request can see of the incidents: those that are open, and the latest of each scope.
 *
 * @param stores the incident stage's, if this instance has it
 */
public record IncidentViews(List<ByteStore> stores) {
    private static final Comparator<IncidentRecord> MOST_PRESSING = Comparator.comparing(
                    (IncidentRecord incident) -> !incident.open())
            .thenComparing(incident -> !(incident.open() && incident.severity().equals(AlertRecord.PAGE)))
            .thenComparing(IncidentRecord::timestamp, Comparator.reverseOrder())
            .thenComparing(IncidentRecord::id);

    /** Open pages first, then open notices, then those that have closed; the newest first in each. */
    public record Listed(long open, List<IncidentRecord> incidents) {
        public static Listed merge(List<Listed> parts, int limit) {
            return of(parts.stream().flatMap(part -> part.incidents.stream()).toList(), limit)
                    .withOpen(parts.stream().mapToLong(Listed::open).sum());
        }

        private static Listed of(List<IncidentRecord> all, int limit) {
            return new Listed(
                    all.stream().filter(IncidentRecord::open).count(),
                    all.stream().sorted(MOST_PRESSING).limit(limit).toList());
        }

        private Listed withOpen(long count) {
            return new Listed(count, incidents);
        }
    }

    /** Without those that hold only breaches and budgets, which tell of what is coming and not of what has happened. */
    public Listed list(int limit) {
        List<IncidentRecord> all = new ArrayList<>();
        stores.forEach(store -> new IncidentStore(store).forEachIncident(incident -> {
            if (incident.members.stream().anyMatch(member -> !isForecast(member.kind()))) {
                all.add(incident.record());
            }
        }));
        return Listed.of(all, limit);
    }

    public Listed withId(String id) {
        return find(store -> id);
    }

    public Listed latestOf(String scope) {
        return find(store -> store.scope(scope).latest());
    }

    private Listed find(Function<IncidentStore, @Nullable String> id) {
        return Listed.of(
                stores.stream()
                        .map(IncidentStore::new)
                        .flatMap(store -> Stream.ofNullable(id.apply(store))
                                .flatMap(found -> Stream.ofNullable(store.incident(found))))
                        .map(Incident::record)
                        .toList(),
                1);
    }

    private static boolean isForecast(String kind) {
        return kind.equals(Alert.Kind.BREACH.label()) || kind.equals(Alert.Kind.BUDGET.label());
    }
}
