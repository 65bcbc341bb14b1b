package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.promql.LabelMatcher;
import io.totostreams.schemas.internal.records.Subject;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;

/** A series as labels that every version of Prometheus and Alertmanager takes. */
public final class SeriesLabels {
    private static final Pattern ODD_CHARACTER = Pattern.compile("[^a-zA-Z0-9_]");
    private static final Pattern BAD_START = Pattern.compile("|(\\d|__).*");

    private SeriesLabels() {}

    /** No tag can overwrite a label of ours, or another tag: it gets {@code tag_} in front until its name is free. */
    public static Map<String, String> of(Subject subject, Map<String, String> ours) {
        Map<String, String> labels = new LinkedHashMap<>(ours);
        labels.put("toto_job", subject.job());
        labels.put("metric", subject.metric());
        // Two series whose tags differ only in odd characters must still be two.
        labels.put("series", subject.series());
        new TreeMap<>(subject.tags()).forEach((tag, value) -> {
            String name = labelName(tag);
            while (labels.containsKey(name) || BAD_START.matcher(name).matches()) {
                name = "tag_" + name;
            }
            labels.put(name, value);
        });
        return labels;
    }

    /**
     * Underscores would leave nothing of a name in another script. It gets Prometheus's {@code values} escaping, which
     * can be read back.
     */
    private static String labelName(String tag) {
        if (StringUtils.isAsciiPrintable(tag)) {
            return ODD_CHARACTER.matcher(tag).replaceAll("_");
        }
        return "U__"
                + ODD_CHARACTER
                        .matcher(tag.replace("_", "__"))
                        .replaceAll(odd -> "_" + Integer.toHexString(odd.group().codePointAt(0)) + "_");
    }

    /** Whether a series is one that we gave to Prometheus. */
    public static boolean isOurs(SeriesId series) {
        return series.metric().startsWith("toto_") && series.tags().containsKey("toto_job");
    }

    /** A series' tags, and its metric as {@code __name__}. They are sorted, as receivers of remote write want. */
    public static SortedMap<String, String> withName(SeriesId series) {
        SortedMap<String, String> labels = new TreeMap<>(series.tags());
        labels.put(LabelMatcher.NAME, series.metric());
        return labels;
    }

    /** The reverse of {@link #withName}. It removes the name from {@code labels}; without one, the metric is empty. */
    public static SeriesId toSeries(Map<String, String> labels) {
        return SeriesId.of(Objects.requireNonNullElse(labels.remove(LabelMatcher.NAME), ""), labels);
    }
}
