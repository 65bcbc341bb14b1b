package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.promql.LabelMatcher;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Lists a server's series, in parts if it refuses that many at once, as VictoriaMetrics does past 30,000. */
record SeriesListing(QueryClient client, long fromMillis, long toMillis) {
    /** Keeps a selector well inside the 16 KiB that VictoriaMetrics allows a query. */
    private static final int MOST_VALUES_PER_PART = 50;

    Set<SeriesId> of(SeriesSelector selector) {
        try {
            return new HashSet<>(client.series(selector, fromMillis, toMillis));
        } catch (QueryClient.Refused e) {
            List<SeriesSelector> parts = e.mayBeTooMuch() ? split(selector) : List.of();
            if (parts.isEmpty()) {
                throw e;
            }
            Set<SeriesId> all = new HashSet<>();
            parts.forEach(part -> all.addAll(of(part)));
            return all;
        }
    }

    /** By the metric, or else by the first label that the selector leaves open. Empty if it leaves none. */
    private List<SeriesSelector> split(SeriesSelector selector) {
        List<String> labels = client.texts("labels", selector, fromMillis, toMillis).stream()
                .filter(label -> label.matches("\\w+"))
                .sorted(Comparator.comparing(label -> !label.equals(LabelMatcher.NAME)))
                .toList();
        for (String label : labels) {
            List<String> values = values(selector, label);
            if (values.size() > 1) {
                int size = Math.min(MOST_VALUES_PER_PART, (values.size() + 1) / 2);
                List<SeriesSelector> parts = new ArrayList<>();
                for (int from = 0; from < values.size(); from += size) {
                    List<String> some = values.subList(from, Math.min(values.size(), from + size));
                    parts.add(selector.and(List.of(LabelMatcher.anyOf(label, some))));
                }
                return parts;
            }
        }
        return List.of();
    }

    /** The empty value stands for the series that lack the label. */
    private List<String> values(SeriesSelector selector, String label) {
        return Stream.concat(
                        client.texts("label/" + label + "/values", selector, fromMillis, toMillis).stream(),
                        label.equals(LabelMatcher.NAME) ? Stream.empty() : Stream.of(""))
                .filter(value -> selector.matchers().stream()
                        .allMatch(matcher -> !matcher.label().equals(label) || matcher.accepts(value)))
                .distinct()
                .toList();
    }
}
