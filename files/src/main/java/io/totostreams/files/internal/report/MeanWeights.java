package io.totostreams.files.internal.report;

import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** Averages the weights that an ensemble gave its members. A member that was left out of a forecast had none. */
public final class MeanWeights {
    private final Map<String, Double> sums = new LinkedHashMap<>();

    public void add(Map<String, Double> weights) {
        weights.forEach((member, weight) -> sums.merge(member, weight, Double::sum));
    }

    public Optional<String> line() {
        return sums.isEmpty() ? Optional.empty() : Optional.of("mean weights: " + text(sums));
    }

    public static String text(Map<String, Double> weights) {
        double total =
                weights.values().stream().mapToDouble(Double::doubleValue).sum();
        return weights.entrySet().stream()
                .map(weight -> String.format(Locale.ROOT, "%s %.3f", weight.getKey(), weight.getValue() / total))
                .collect(Collectors.joining(", "));
    }
}
