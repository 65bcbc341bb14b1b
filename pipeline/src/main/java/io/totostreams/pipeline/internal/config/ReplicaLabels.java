package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.SeriesId;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** The labels by which Prometheuses that scrape the same targets tell themselves apart. No series keeps one. */
public record ReplicaLabels(List<String> names) {
    public static final ReplicaLabels NONE = new ReplicaLabels(List.of());

    /** The longest wait for a replica. Prometheus itself loses sight of a series that is scraped less often. */
    public static final long LONGEST_GAP_MILLIS = Duration.ofMinutes(5).toMillis();

    /** A label that jobs select or group by, or that an expression names, is an ordinary tag. */
    static ReplicaLabels of(List<String> names, List<Job> jobs, List<Derivation> derived) {
        return new ReplicaLabels(names.stream()
                .filter(name -> jobs.stream()
                        .noneMatch(job -> job.selection().match().tags().containsKey(name)
                                || Objects.requireNonNullElse(job.selection().groupBy(), List.of())
                                        .contains(name)))
                .filter(name -> derived.stream()
                        .noneMatch(derivation -> Pattern.compile("\\b" + Pattern.quote(name) + "\\b")
                                .matcher(derivation.text())
                                .find()))
                .toList());
    }

    public boolean areOn(SeriesId series) {
        for (String name : names) {
            if (series.tags().containsKey(name)) {
                return true;
            }
        }
        return false;
    }

    /** The same for a series' key, which is parsed only if it may have one. */
    public boolean areOn(String series) {
        for (String name : names) {
            if (series.contains(name)) {
                return areOn(SeriesId.parse(series));
            }
        }
        return false;
    }

    public SeriesId droppedFrom(SeriesId series) {
        Map<String, String> tags = new HashMap<>(series.tags());
        names.forEach(tags::remove);
        return SeriesId.of(series.metric(), tags);
    }

    /** A hash of their values, which is never 0. */
    public int replicaOf(SeriesId series) {
        return names.stream().map(name -> series.tags().get(name)).toList().hashCode() << 1 | 1;
    }
}
