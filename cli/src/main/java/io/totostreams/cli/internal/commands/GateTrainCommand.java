package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.trainer.internal.runs.GateRun;
import io.totostreams.trainer.internal.runs.TrainingFiles;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "train", description = "Backtests a pool of models on files, and writes an ensemble that weighs them.")
final class GateTrainCommand extends Subcommand {
    @Parameters(arity = "1..*", paramLabel = "FILE", description = "CSV files, or folders of them.")
    private List<Path> inputs = List.of();

    @Option(
            names = "--members",
            split = ",",
            paramLabel = "MODEL",
            description = "Two or more models. Default: ${DEFAULT-VALUE}.")
    private List<String> members = List.of("starter", "linear", "profile", "recent");

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "Where to write the ensemble.")
    private Path outFolder;

    @Option(names = "--horizon", paramLabel = "N", description = "Steps to forecast. Default: ${DEFAULT-VALUE}.")
    private int horizon = 48;

    @Option(
            names = "--also-at",
            split = ",",
            paramLabel = "STEP",
            description = "Coarser intervals to train for too, such as 15m,1h.")
    private List<Interval> coarser = List.of();

    @Option(
            names = "--windows",
            paramLabel = "N",
            description = "About how many forecasts to learn from. Default: ${DEFAULT-VALUE}.")
    private int windows = 5000;

    @Option(names = "--seed", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    private long seed = 1;

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter out) {
        GateRun run = new GateRun(
                members,
                outFolder,
                Require.between("--horizon", horizon, 1, 4096),
                Require.positive("--windows", windows),
                seed);
        List<FileGroup> groups = new ArrayList<>();
        for (Path file : TrainingFiles.files(inputs)) {
            Interrupts.check();
            FileContent content = fileOptions.read(file);
            Grid own = fileOptions.grid(file, content);
            groups.addAll(Stream.concat(
                            Stream.of(own),
                            coarser.stream()
                                    .filter(step ->
                                            step.meanMillis() > own.interval().meanMillis())
                                    .map(step -> new Grid(step, own.zone())))
                    .map(grid -> FileGroup.of(file.toString(), grid, Aggregation.MEAN, content.series()))
                    .toList());
        }
        run.train(groups, out);
    }
}
