package io.totostreams.pipeline.internal.promql;

import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Some of a series' labels: only those that are named, as {@code by} and {@code on} say, or all but those. */
public record LabelChoice(boolean only, Set<String> names) {
    static final LabelChoice ALL = new LabelChoice(false, Set.of());
    static final LabelChoice NONE = new LabelChoice(true, Set.of());

    public boolean keeps(String label) {
        return names.contains(label) == only;
    }

    public SortedMap<String, String> of(Map<String, String> labels) {
        SortedMap<String, String> kept = new TreeMap<>(labels);
        kept.keySet().removeIf(label -> !keeps(label));
        return kept;
    }

    /** The labels that both keep. */
    LabelChoice and(LabelChoice other) {
        boolean onlyNamed = only || other.only;
        return new LabelChoice(
                onlyNamed,
                Stream.concat(names.stream(), other.names.stream())
                        .filter(label -> (keeps(label) && other.keeps(label)) == onlyNamed)
                        .collect(Collectors.toSet()));
    }

    /** As PromQL, under the keyword for the one sense or the other. */
    String text(String ifOnly, String ifExcept) {
        return names.stream()
                .sorted()
                .map(Literals::label)
                .collect(Collectors.joining(", ", (only ? ifOnly : ifExcept) + " (", ")"));
    }
}
