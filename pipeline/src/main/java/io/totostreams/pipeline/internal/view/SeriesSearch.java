package io.totostreams.pipeline.internal.view;

import io.totostreams.pipeline.internal.alert.JobSeries;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Which series a list shows, and in what order.
 *
 * @param status null takes any
 */
public record SeriesSearch(String query, @Nullable SeriesStatus status, Order order, int limit) {
    /** A tag's name and what follows it, however it was spaced or quoted. */
    private static final Pattern TAG = Pattern.compile("([^=:]+)[=:]\"?(.*)");

    /** With the API's word for each. Series that have no accuracy yet come last. */
    public enum Order {
        NAME("name"),
        WORST_FIRST("accuracy"),
        BEST_FIRST("-accuracy");

        private final String label;

        Order(String label) {
            this.label = label;
        }

        public String label() {
            return label;
        }

        Comparator<SeriesSummary> comparator() {
            Comparator<SeriesSummary> byName =
                    Comparator.comparing(SeriesSummary::series).thenComparing(SeriesSummary::job);
            Comparator<Double> errors = this == WORST_FIRST ? Comparator.reverseOrder() : Comparator.naturalOrder();
            return this == NAME
                    ? byName
                    : Comparator.comparing(SeriesSummary::relativeError, Comparator.nullsLast(errors))
                            .thenComparing(byName);
        }
    }

    /** The first series that match, how many do, and how many there are. */
    public record Found(long total, long matching, List<SeriesSummary> series) {}

    public Found merge(List<Found> parts) {
        return new Found(
                parts.stream().mapToLong(Found::total).sum(),
                parts.stream().mapToLong(Found::matching).sum(),
                parts.stream()
                        .flatMap(part -> part.series().stream())
                        .sorted(order.comparator())
                        .limit(limit)
                        .toList());
    }

    /** Each word must be in the series' name or its job's, in any case. */
    Predicate<JobSeries> words() {
        List<Pattern> words = Arrays.stream(query.replaceAll("\\s*=\\s*", "=")
                        .replaceAll(":\\s+", ":")
                        .split("\\s+", -1))
                .filter(word -> !word.isEmpty())
                .map(SeriesSearch::pattern)
                .toList();
        return id -> words.stream().allMatch(word -> word.matcher(id.text()).find());
    }

    /** A word with a colon may be a tag, or part of a metric such as {@code job:errors:rate5m}, so both are tried. */
    private static Pattern pattern(String word) {
        Matcher tag = TAG.matcher(word);
        String asTag = tag.matches() ? "|" + Pattern.quote(tag.group(1) + "=\"" + tag.group(2)) : "";
        return Pattern.compile(Pattern.quote(word) + asTag, Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE);
    }
}
