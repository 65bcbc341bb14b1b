package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.units.Units;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What a sender says of a metric family. The unit is a word such as {@code seconds}, or empty. */
public record Metadata(MetricType type, String unit) {
    public static final Metadata NONE = new Metadata(MetricType.UNKNOWN, "");
    public static final String TOTAL = "_total";

    /** Finds a series' metadata among that of families, whose names may lack its suffix. */
    public static Metadata of(String metric, Map<String, Metadata> families) {
        Metadata own = families.get(metric);
        if (own != null) {
            return own;
        }
        return MetricType.COUNTER_SUFFIXES.stream()
                .filter(metric::endsWith)
                .flatMap(suffix -> Stream.ofNullable(
                                families.get(metric.substring(0, metric.length() - suffix.length())))
                        .filter(family -> suffix.equals(TOTAL)
                                ? family.type() == MetricType.COUNTER
                                : family.type() == MetricType.HISTOGRAM || family.type() == MetricType.SUMMARY))
                .findAny()
                .orElse(NONE);
    }

    /**
     * OpenMetrics names a counter's family without its {@code _total}, so a gauge {@code x} beside a counter {@code
     * x_total} is given that counter's type.
     *
     * @param isCounterFamily whether a name is only the family of some counter that ends in {@code _total}
     */
    public Metadata apartFromItsCounter(String metric, Predicate<String> isCounterFamily) {
        return type == MetricType.COUNTER && !metric.endsWith(TOTAL) && isCounterFamily.test(metric)
                ? new Metadata(MetricType.GAUGE, unit)
                : this;
    }

    /** In our own spelling. A histogram's unit is that of its sum, not of its counts. */
    public String unitOf(String metric) {
        return metric.endsWith("_count") || metric.endsWith("_bucket") ? "" : Units.ofWord(unit);
    }
}
