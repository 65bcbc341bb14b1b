package io.totostreams.cli.internal.commands;

import io.totostreams.pipeline.internal.config.SettingsTree;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that ask for totals. They outrank the settings under {@code totals}. */
final class TotalOptions {
    @Option(names = "--total", paramLabel = "day|week|month", description = "Work out the total of each such period.")
    private @Nullable String period;

    @Option(
            names = "--total-of",
            paramLabel = "sum|mean|integral",
            description = "Default: sum, or for a counter the integral of its rate.")
    private @Nullable String measure;

    @Option(names = "--budget", paramLabel = "AMOUNT", description = "What each series' total should stay under.")
    private @Nullable String budget;

    boolean hasBudget() {
        return budget != null;
    }

    boolean isGiven() {
        return period != null;
    }

    SettingsTree applyTo(SettingsTree tree) {
        return tree.setJobFlag("--total", "totals.period", period)
                .setJobFlag("--total-of", "totals.of", measure)
                .setJobFlag("--budget", "totals.budget", budget);
    }
}
