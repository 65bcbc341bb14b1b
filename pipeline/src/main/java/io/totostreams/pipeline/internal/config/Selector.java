package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.SeriesId;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Picks series by patterns for the metric and for tags, in which {@code *} stands for any text.
 *
 * @param metrics a series needs to match only one
 */
public record Selector(List<String> metrics, Map<String, String> tags) {
    /** A tag that the series lacks counts as empty. */
    public boolean matches(SeriesId series) {
        for (Map.Entry<String, String> tag : tags.entrySet()) {
            if (!matches(tag.getValue(), series.tags().getOrDefault(tag.getKey(), ""))) {
                return false;
            }
        }
        return matchesAny(metrics, series.metric());
    }

    /** Why it does not match a series, as a phrase. Empty if it does. */
    public Optional<String> mismatch(SeriesId series) {
        if (!matchesAny(metrics, series.metric())) {
            return Optional.of("it takes the metrics " + String.join(", ", metrics));
        }
        return tags.entrySet().stream()
                .filter(tag -> !matches(tag.getValue(), series.tags().getOrDefault(tag.getKey(), "")))
                .findFirst()
                .map(tag -> "it needs the tag " + tag.getKey() + " to be \"" + tag.getValue() + "\"");
    }

    public static boolean matchesAny(List<String> patterns, String text) {
        for (String pattern : patterns) {
            if (matches(pattern, text)) {
                return true;
            }
        }
        return false;
    }

    /** Finds each literal piece at its first place, which never backtracks as a regular expression could. */
    public static boolean matches(String pattern, String text) {
        int star = pattern.indexOf('*');
        if (star < 0) {
            return pattern.equals(text);
        }
        if (!text.regionMatches(0, pattern, 0, star)) {
            return false;
        }
        int position = star;
        for (int next = pattern.indexOf('*', star + 1); next >= 0; next = pattern.indexOf('*', star + 1)) {
            String piece = pattern.substring(star + 1, next);
            position = text.indexOf(piece, position);
            if (position < 0) {
                return false;
            }
            position += piece.length();
            star = next;
        }
        String ending = pattern.substring(star + 1);
        return text.length() - position >= ending.length() && text.endsWith(ending);
    }
}
