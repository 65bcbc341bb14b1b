package io.totostreams.core.internal.series;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.SortedMap;
import java.util.StringJoiner;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A metric and its tags. As in Prometheus, a tag with an empty value is no tag. */
public record SeriesId(String metric, SortedMap<String, String> tags) {
    private static final String RESERVED = "{}\",=\\\n";
    private static final String QUOTED = "\"(?:[^\"\\\\]++|\\\\.)*+\"";
    private static final String NAME = "([^{}\",=]++|" + QUOTED + ")";
    private static final Pattern WHOLE = Pattern.compile(NAME + "(?:\\{(.*)})?", Pattern.DOTALL);

    /** Collectors do send tags whose name is empty. */
    private static final Pattern TAG = Pattern.compile("\\G(?:" + NAME + ")?=(" + QUOTED + ")(?:, ?|$)");

    public static SeriesId of(String metric, Map<String, String> tags) {
        SortedMap<String, String> sorted = new TreeMap<>(tags);
        sorted.values().removeIf(String::isEmpty);
        return new SeriesId(metric, Collections.unmodifiableSortedMap(sorted));
    }

    /** Reads a key such as {@code metric{tag="value"}}. Any other text is just a metric. */
    public static SeriesId parse(String name) {
        Matcher whole = WHOLE.matcher(name);
        if (!whole.matches()) {
            return of(name, Map.of());
        }
        String list = whole.group(2) == null ? "" : whole.group(2);
        Map<String, String> tags = new TreeMap<>();
        Matcher tag = TAG.matcher(list);
        int end = 0;
        while (tag.find()) {
            tags.put(tag.group(1) == null ? "" : unquote(tag.group(1)), unquote(tag.group(2)));
            end = tag.end();
        }
        return end == list.length() ? of(unquote(whole.group(1)), tags) : of(name, Map.of());
    }

    /** An equal id whose texts are shared with all other such ids, for a series that will stay in memory. */
    public SeriesId interned() {
        Map<String, String> shared = new HashMap<>();
        tags.forEach((name, value) -> shared.put(name.intern(), value.intern()));
        return of(metric.intern(), shared);
    }

    /** With these tags too, where it has none of their name. */
    public SeriesId over(Map<String, String> others) {
        Map<String, String> all = new HashMap<>(others);
        all.putAll(tags);
        return of(metric, all);
    }

    /** As Prometheus writes it. Names are quoted only where two series could otherwise get one key. */
    public String key() {
        return tags.isEmpty() ? name(metric) : name(metric) + braces(tags);
    }

    public static String braces(SortedMap<String, String> tags) {
        StringJoiner text = new StringJoiner(",", "{", "}");
        tags.forEach((name, value) -> text.add(name(name) + "=" + quoted(value)));
        return text.toString();
    }

    private static String name(String name) {
        for (int i = 0; i < name.length(); i++) {
            if (RESERVED.indexOf(name.charAt(i)) >= 0) {
                return quoted(name);
            }
        }
        return name;
    }

    /** As a string of PromQL. */
    public static String quoted(String text) {
        return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
    }

    private static String unquote(String text) {
        if (!text.startsWith("\"")) {
            return text;
        }
        StringBuilder plain = new StringBuilder();
        boolean escaped = false;
        for (int i = 1; i < text.length() - 1; i++) {
            char c = text.charAt(i);
            if (escaped || c != '\\') {
                plain.append(escaped && c == 'n' ? '\n' : c);
            }
            escaped = !escaped && c == '\\';
        }
        return plain.toString();
    }
}
