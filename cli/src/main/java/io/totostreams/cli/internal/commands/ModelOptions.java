package io.totostreams.cli.internal.commands;

import io.totostreams.pipeline.internal.config.SettingsTree;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of every command that forecasts a file. They outrank the settings of the same names. */
final class ModelOptions {
    @Option(
            names = "--model",
            paramLabel = "MODEL",
            description =
                    "starter (the default: our own small model, not Datadog's), starter-ensemble, friends, linear,"
                            + " profile, recent, a folder, an .onnx file, or a hub id such as amazon/chronos-2.")
    private @Nullable String model;

    @Option(names = "--horizon", paramLabel = "N", description = "Steps to forecast. Default: 48.")
    private @Nullable Integer horizon;

    @Option(
            names = "--context",
            paramLabel = "N",
            description = "The longest history to read, in steps. Default: the model's own, 2048 for the starter.")
    private @Nullable Integer context;

    @Option(
            names = "--min",
            paramLabel = "X",
            description = "No forecast is lower. Default: 0, unless the history has a negative value.")
    private @Nullable Double min;

    @Option(names = "--max", paramLabel = "X", description = "No forecast is higher.")
    private @Nullable Double max;

    @Option(
            names = "--seasonal-history",
            paramLabel = "TIME|off",
            description = "How much history teaches the day and the week, whatever --context is. Default: 5w.")
    private @Nullable String seasonalHistory;

    @Option(
            names = "--exclude",
            split = ",",
            paramLabel = "NAME",
            description = "Calendars whose events teach nothing. Name each with --calendar too.")
    private List<String> exclude = List.of();

    @Option(names = "--precision", paramLabel = "fp32|int8", description = "The arithmetic. Default: fp32.")
    private @Nullable String precision;

    @Option(names = "--device", paramLabel = "auto|cpu|cuda", description = "Default: auto.")
    private @Nullable String device;

    @Option(
            names = "--counters",
            split = ",",
            paramLabel = "PATTERN",
            description = "The series that are running totals, and are read as rates.")
    private List<String> counters = List.of();

    boolean hasHorizon() {
        return horizon != null;
    }

    /** Puts the options into the settings, which check them. */
    SettingsTree applyTo(SettingsTree tree) {
        tree.setJobFlag("--model", "model", model)
                .setFlag("--device", "device", device)
                .setFlag("--precision", "precision", precision)
                .setJobFlag("--horizon", "horizon", horizon)
                .setJobFlag("--context", "context", context)
                .setJobFlag("--min", "bounds.min", finite(min))
                .setJobFlag("--max", "bounds.max", finite(max))
                .setJobFlag("--seasonal-history", "seasonalHistory", seasonalHistory);
        if (!counters.isEmpty()) {
            tree.setJobFlag(
                    "--counters",
                    "counters",
                    counters.stream()
                            .map(pattern -> pattern.replace("'", "''"))
                            .collect(Collectors.joining("','", "['", "']")));
        }
        if (!exclude.isEmpty()) {
            tree.setJobFlag("--exclude", "exclude", String.join(",", exclude));
        }
        return tree;
    }

    Optional<String> model() {
        return Optional.ofNullable(model);
    }

    /** An infinite bound means none, and the largest number does the same. */
    private static @Nullable Double finite(@Nullable Double bound) {
        return bound == null ? null : Math.max(-Double.MAX_VALUE, Math.min(Double.MAX_VALUE, bound));
    }
}
