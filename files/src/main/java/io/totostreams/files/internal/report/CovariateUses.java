package io.totostreams.files.internal.report;

import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.pipeline.internal.runner.FileGroup;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Counts what a run's forecasts did with each covariate. */
public final class CovariateUses {
    private static final Logger LOG = LoggerFactory.getLogger(CovariateUses.class);

    private final Map<String, Map<Use, Long>> counts = new LinkedHashMap<>();

    public void add(Map<String, Use> uses) {
        uses.forEach((name, use) ->
                counts.computeIfAbsent(name, key -> new EnumMap<>(Use.class)).merge(use, 1L, Long::sum));
    }

    public List<String> lines() {
        List<String> lines = new ArrayList<>();
        counts.forEach((name, uses) -> lines.add(uses.entrySet().stream()
                .map(use -> use.getKey().label() + (uses.size() > 1 ? " in " + use.getValue() + " forecasts" : ""))
                .collect(Collectors.joining(", ", "covariate " + name + ": ", ""))));
        return lines;
    }

    /** A tuned model runs without its covariates, but its user may have meant to give them. */
    public static void warnOfUnused(Model model, List<FileGroup> groups) {
        List<String> unused = new ArrayList<>(model.learnedCovariates());
        groups.forEach(group -> unused.removeAll(group.covariates().names()));
        if (!unused.isEmpty()) {
            LOG.warn(
                    "{} was tuned with covariates that are not in use; add --covariates {}",
                    model.id(),
                    String.join(",", unused));
        }
    }
}
