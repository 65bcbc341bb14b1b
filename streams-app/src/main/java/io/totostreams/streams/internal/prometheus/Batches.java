package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.promql.LabelMatcher;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Splits series into batches that selectors can name, so that each query is small. */
final class Batches {
    /** A selector's further conditions, and how many of the series they pick. */
    record Batch(List<LabelMatcher> matchers, int series) {}

    private Batches() {}

    /** Each series is in exactly one batch, and no batch has more than {@code most}. */
    static List<Batch> of(Collection<SeriesId> all, int most) {
        List<Batch> batches = new ArrayList<>();
        part(all, LabelMatcher.NAME, List.of(), most, batches);
        return batches;
    }

    private static void part(
            Collection<SeriesId> all, String label, List<LabelMatcher> matchers, int most, List<Batch> batches) {
        Map<String, List<SeriesId>> byValue = all.stream()
                .collect(Collectors.groupingBy(id -> valueOf(id, label), TreeMap::new, Collectors.toList()));
        List<String> values = new ArrayList<>();
        int count = 0;
        for (Map.Entry<String, List<SeriesId>> some : byValue.entrySet()) {
            int size = some.getValue().size();
            if (size > most) {
                part(
                        some.getValue(),
                        widestTag(some.getValue()),
                        with(matchers, label, List.of(some.getKey())),
                        most,
                        batches);
                continue;
            }
            if (count + size > most) {
                batches.add(new Batch(with(matchers, label, values), count));
                values.clear();
                count = 0;
            }
            values.add(some.getKey());
            count += size;
        }
        if (count > 0) {
            batches.add(new Batch(with(matchers, label, values), count));
        }
    }

    /** Series of one metric differ in some tag, so each split makes progress. */
    private static String widestTag(List<SeriesId> all) {
        return all.stream()
                .flatMap(id -> id.tags().keySet().stream())
                .distinct()
                .max(Comparator.comparingLong(tag ->
                        all.stream().map(id -> valueOf(id, tag)).distinct().count()))
                .orElseThrow();
    }

    private static List<LabelMatcher> with(List<LabelMatcher> matchers, String label, List<String> values) {
        return Stream.concat(matchers.stream(), Stream.of(LabelMatcher.anyOf(label, values)))
                .toList();
    }

    private static String valueOf(SeriesId id, String label) {
        return label.equals(LabelMatcher.NAME) ? id.metric() : id.tags().getOrDefault(label, "");
    }
}
