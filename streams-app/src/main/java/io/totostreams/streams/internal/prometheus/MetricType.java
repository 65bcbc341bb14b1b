package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.Kind;
import java.util.List;

/** The type of a metric family in Prometheus's metadata. Both versions of remote write number them in this order. */
public enum MetricType {
    UNKNOWN,
    COUNTER,
    GAUGE,
    HISTOGRAM,
    GAUGEHISTOGRAM,
    SUMMARY,
    INFO,
    STATESET;

    /** What a histogram or a summary adds to its family's name, and what OpenMetrics adds to a counter's. */
    public static final List<String> COUNTER_SUFFIXES = List.of("_total", "_count", "_sum", "_bucket");

    private static final List<MetricType> BY_NUMBER = List.of(values());

    static MetricType ofNumber(int number) {
        return number >= 0 && number < BY_NUMBER.size() ? BY_NUMBER.get(number) : UNKNOWN;
    }

    /** As the query API spells it. */
    public static MetricType ofName(String name) {
        return BY_NUMBER.stream()
                .filter(type -> type.name().equalsIgnoreCase(name))
                .findAny()
                .orElse(UNKNOWN);
    }

    int number() {
        return BY_NUMBER.indexOf(this);
    }

    /** That of one of the family's series. Without a type, its name must tell. */
    public Kind kindOf(String metric) {
        return switch (this) {
            case COUNTER -> Kind.COUNTER;
            case UNKNOWN, HISTOGRAM, SUMMARY ->
                COUNTER_SUFFIXES.stream().anyMatch(metric::endsWith) ? Kind.COUNTER : Kind.GAUGE;
            default -> Kind.GAUGE;
        };
    }
}
