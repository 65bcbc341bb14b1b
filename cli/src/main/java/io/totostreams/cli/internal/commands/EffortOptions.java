package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.model.BadInputException;
import io.totostreams.trainer.internal.finetune.Tuning;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how hard to train. */
final class EffortOptions {
    private static final int PRETRAINING_STEPS = 1000;
    private static final double MAX_RATE = 1000;

    @Option(
            names = "--steps",
            paramLabel = "N",
            description = "The most optimiser steps. Default: 2000, or 1000 to pretrain.")
    private @Nullable Integer steps;

    @Option(names = "--time-limit", paramLabel = "TIME", description = "For tuning, such as 90s or 2h. Default: 4m.")
    private Interval timeLimit = Interval.parse("4m");

    @Option(
            names = "--learning-rate",
            paramLabel = "FACTOR",
            description = "A multiple of the usual rate for tuning. Default: 1.")
    private double rate = 1;

    @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    private long seed = 1;

    @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core, up to 4.")
    private int threads = Tuning.Effort.defaultThreads();

    Tuning.Effort effort(boolean pretrain, Device device) {
        boolean usable = rate > 0 && rate <= MAX_RATE;
        if (!usable) {
            throw new BadInputException(
                    "--learning-rate must be above 0 and at most " + (int) MAX_RATE + ", but is " + rate);
        }
        int usual = pretrain ? PRETRAINING_STEPS : Tuning.Effort.DEFAULT_STEPS;
        return new Tuning.Effort(
                steps == null ? usual : Require.positive("--steps", steps),
                Duration.ofMillis(timeLimit.meanMillis()),
                rate,
                seed,
                device,
                Require.between("--threads", threads, 1, 1024));
    }
}
