package io.totostreams.pipeline.internal.promql;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.units.Units;
import io.totostreams.pipeline.internal.promql.Expression.Sample;
import io.totostreams.schemas.internal.json.JsonFields;
import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A quantile from buckets, each of which counts the observations up to the bound in its label {@code le}. */
public record HistogramQuantile(double level, Expression buckets) implements Expression {
    /** A bucket's {@code le}, as Prometheus spells the bounds of OTLP: with no exponent. */
    public static String boundLabel(double bound) {
        return Double.isFinite(bound)
                ? BigDecimal.valueOf(bound).stripTrailingZeros().toPlainString()
                : bound > 0 ? "+Inf" : "-Inf";
    }

    static final String BOUND = "le";

    private static final LabelChoice OTHERS = new LabelChoice(false, Set.of(BOUND));

    @Override
    public List<Sample> evaluate(Inputs inputs) {
        Map<SortedMap<String, String>, NavigableMap<Double, Double>> histograms = new LinkedHashMap<>();
        for (Sample bucket : buckets.evaluate(inputs)) {
            String text = bucket.labels().getOrDefault(BOUND, "");
            double bound = text.equalsIgnoreCase("+Inf") || text.equalsIgnoreCase("Inf")
                    ? Double.POSITIVE_INFINITY
                    : JsonFields.decimal(text);
            if (!Double.isNaN(bound)) {
                // One client spells a bound 1, and another 1.0.
                histograms
                        .computeIfAbsent(OTHERS.of(bucket.labels()), labels -> new TreeMap<>())
                        .merge(bound, bucket.value(), Double::sum);
            }
        }
        return histograms.entrySet().stream()
                .map(histogram -> new Sample(histogram.getKey(), quantile(histogram.getValue())))
                .toList();
    }

    /** Observations are taken to be spread evenly in their bucket, and the lowest bucket to start at 0. */
    private double quantile(NavigableMap<Double, Double> counts) {
        double observations = Collections.max(counts.values());
        if (counts.size() < 2 || Double.isFinite(counts.lastKey()) || !(observations > 0)) {
            return Double.NaN;
        }
        double rank = level * observations;
        double lower = Math.min(0, counts.firstKey());
        double below = 0;
        for (Map.Entry<Double, Double> bucket : counts.headMap(counts.lastKey()).entrySet()) {
            // Buckets that were scraped at slightly different times may count less than a lower one.
            double count = Math.max(below, bucket.getValue());
            if (count >= rank) {
                return lower + (bucket.getKey() - lower) * (rank - below) / (count - below);
            }
            lower = bucket.getKey();
            below = count;
        }
        return lower;
    }

    @Override
    public LabelChoice keptLabels() {
        return buckets.keptLabels().and(OTHERS);
    }

    @Override
    public Stream<Expression> operands() {
        return Stream.of(buckets);
    }

    @Override
    public String unit() {
        String metric = selectors().findFirst().flatMap(SeriesSelector::metric).orElse("");
        return Units.of(metric.replaceFirst("_bucket$", ""), "", Kind.GAUGE);
    }

    @Override
    public String toString() {
        return "histogram_quantile(" + level + ", " + buckets + ")";
    }
}
