package io.totostreams.cli.internal.commands;

import io.totostreams.cli.internal.files.SeriesFile;
import io.totostreams.cli.internal.terminal.Interrupts;
import io.totostreams.forecaster.internal.grid.Aggregation;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.SteppedSeries;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.io.FileErrors;
import io.totostreams.model.internal.io.Progress;
import io.totostreams.trainer.internal.data.Recording;
import io.totostreams.trainer.internal.pretrain.Pretrainer;
import io.totostreams.trainer.internal.pretrain.Pretraining;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "train", description = "Pretrains a model of the starter's shape on synthetic series and your files.")
final class TrainCommand extends Subcommand {
    private static final long MAX_STEPS_IN_FILE = 50_000_000;

    @Parameters(paramLabel = "FILE", description = "CSV files, or folders to search for them.")
    private List<Path> inputs = List.of();

    @Option(names = "--pretrain", description = "Start from random weights.")
    private boolean pretrain;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "Where to write the model.")
    private Path out;

    @Option(names = "--until", paramLabel = "TIME", description = "Use only data before this time.")
    private @Nullable String until;

    @Option(names = "--steps", paramLabel = "N", description = "Optimiser steps. Default: ${DEFAULT-VALUE}.")
    private int steps = 1000;

    @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    private long seed = 1;

    @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core, up to 4.")
    private int threads = Math.min(4, Runtime.getRuntime().availableProcessors());

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    private int stepsDone;
    private double recentLoss;

    @Override
    void run(PrintWriter stdout) throws InterruptedException {
        if (!pretrain) {
            throw new BadInputException("this version trains from random weights only; give --pretrain");
        }
        Require.positive("--steps", steps);
        Require.positive("--threads", threads);
        Pretraining plan = new Pretraining(Pretraining.starterShape(), recordings(), steps, seed, threads, out);
        try (Progress progress = new Progress("training", steps)) {
            Pretrainer.run(plan, (step, loss) -> {
                stepsDone = step;
                recentLoss += (loss - recentLoss) / Math.min(step, 100);
                progress.report(step, String.format(Locale.ROOT, "loss %.4f", recentLoss));
                return !Interrupts.requested();
            });
        }
        stdout.printf(Locale.ROOT, "wrote %s after %d of %d steps; loss %.4f%n", out, stepsDone, steps, recentLoss);
        Interrupts.check();
    }

    private List<Recording> recordings() {
        List<Path> files =
                inputs.stream().flatMap(input -> csvFiles(input).stream()).toList();
        List<Recording> recordings = new ArrayList<>();
        try (Progress progress = new Progress("reading", files.size())) {
            for (Path file : files) {
                recordings.add(recording(file));
                progress.report(recordings.size());
            }
        }
        return recordings;
    }

    private static List<Path> csvFiles(Path input) {
        if (!Files.isDirectory(input)) {
            return List.of(input);
        }
        try (Stream<Path> tree = Files.walk(input)) {
            List<Path> files = tree.filter(path -> path.toString().matches("(?i).*\\.[ct]sv(\\.gz)?"))
                    .sorted()
                    .toList();
            if (files.isEmpty()) {
                throw new BadInputException(input + " holds no .csv, .tsv or .csv.gz file");
            }
            return files;
        } catch (IOException e) {
            throw FileErrors.cannotRead(input, e);
        }
    }

    /** Files in one folder count as one source. */
    private Recording recording(Path file) {
        SeriesFile.Content content = fileOptions.read(file);
        Grid grid = fileOptions.grid(file, content);
        List<SteppedSeries> series = content.series().stream()
                .map(raw -> SteppedSeries.of(raw, grid, Aggregation.MEAN))
                .toList();
        long first = series.stream().mapToLong(SteppedSeries::firstStep).min().orElseThrow();
        long last = series.stream().mapToLong(SteppedSeries::endStep).max().orElseThrow();
        long end = until == null ? last : Math.min(last, grid.step(fileOptions.time("--until", until)));
        if (end <= first) {
            throw new BadInputException(file + " has no data before --until " + until);
        }
        if (end - first > MAX_STEPS_IN_FILE) {
            throw new BadInputException(file + " spans more than " + MAX_STEPS_IN_FILE + " steps of " + grid.interval()
                    + " from " + grid.start(first) + "; check its times, or give a longer --interval");
        }
        return new Recording(
                String.valueOf(file.getParent()),
                grid.interval().meanMillis(),
                series.stream().map(one -> one.read(first, end)).toList());
    }
}
