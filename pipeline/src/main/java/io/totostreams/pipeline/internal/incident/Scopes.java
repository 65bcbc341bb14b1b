package io.totostreams.pipeline.internal.incident;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.records.Subject;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** A scope is the series whose alerts may share an incident: those of one host, say, whichever jobs watch them. */
public final class Scopes {
    /** As Telegraf, OpenTelemetry and Prometheus name a host, and then a service. */
    private static final List<String> USUAL_TAGS = List.of("host", "host.name", "instance", "service", "service.name");

    private Scopes() {}

    /** The tags in braces, or the job's name for a series that has none of them. */
    public static String of(Subject subject, @Nullable List<String> incidentBy) {
        SortedMap<String, String> shared = new TreeMap<>();
        for (String tag : incidentBy == null ? USUAL_TAGS : incidentBy) {
            String value = subject.tags().get(tag);
            if (value != null && (incidentBy != null || shared.isEmpty())) {
                shared.put(tag, value);
            }
        }
        return shared.isEmpty() ? subject.job() : SeriesId.braces(shared);
    }
}
