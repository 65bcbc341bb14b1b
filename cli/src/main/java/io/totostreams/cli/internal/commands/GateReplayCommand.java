package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.core.internal.units.Phrases;
import io.totostreams.ensembles.internal.gate.Gate;
import io.totostreams.ensembles.internal.gate.Loss;
import io.totostreams.ensembles.internal.gate.Replay;
import io.totostreams.files.internal.report.TextTable;
import io.totostreams.model.BadInputException;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "replay",
        description = "Mixes the stored predictions of a bundle in the layout of Toto 2.0 Family and Friends.")
final class GateReplayCommand extends Subcommand {
    @Parameters(paramLabel = "BUNDLE", description = "Its folder.")
    private Path bundle;

    @Option(names = "--dataset", paramLabel = "NAME", description = "A folder of test_features. Default: all.")
    private List<String> wanted = List.of();

    @Option(names = "--out", paramLabel = "DIR", description = "Write DIR/DATASET.npz, with predictions and weights.")
    private @Nullable Path outFolder;

    @Option(
            names = "--actuals",
            paramLabel = "DIR",
            description = "Score against the array actuals [windows, horizon] of DIR/DATASET.npz.")
    private @Nullable Path actualsFolder;

    @Override
    void run(PrintWriter out) {
        if (outFolder != null
                && actualsFolder != null
                && outFolder
                        .toAbsolutePath()
                        .normalize()
                        .equals(actualsFolder.toAbsolutePath().normalize())) {
            throw new BadInputException("--out would overwrite the files of --actuals");
        }
        try (Gate gate = new Gate(bundle)) {
            Collection<List<String>> byBucket =
                    Replay.datasetsByBucket(gate, bundle).values();
            wanted.stream()
                    .filter(name -> byBucket.stream().noneMatch(datasets -> datasets.contains(name)))
                    .findFirst()
                    .ifPresent(name -> {
                        throw new BadInputException(bundle + " has no dataset '" + name + "' under test_features");
                    });
            for (List<String> datasets : byBucket) {
                datasets.stream()
                        .filter(dataset -> wanted.isEmpty() || wanted.contains(dataset))
                        .forEach(dataset -> print(out, dataset, replay(gate, dataset)));
                // This only frees the bucket's booster; the gate loads the next one as it needs it.
                gate.close();
            }
        }
    }

    private Replay.Result replay(Gate gate, String dataset) {
        Interrupts.check();
        Path actuals = actualsFolder == null ? null : actualsFolder.resolve(dataset + ".npz");
        Path target = Objects.requireNonNullElse(outFolder, Path.of("")).resolve(dataset + ".npz");
        try {
            if (outFolder == null) {
                return Replay.run(gate, bundle, dataset, actuals, OutputStream.nullOutputStream());
            }
            Files.createDirectories(outFolder);
            try (PendingFile file = new PendingFile(target)) {
                Replay.Result result = Replay.run(
                        gate, bundle, dataset, actuals, new BufferedOutputStream(Files.newOutputStream(file.path())));
                file.commit();
                return result;
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(target, e);
        }
    }

    private static void print(PrintWriter out, String dataset, Replay.Result result) {
        out.printf(
                Locale.ROOT,
                "%s: %,d windows in %s%s%n",
                dataset,
                result.windows(),
                result.bucket(),
                result.dropped() == 0 ? "" : "; forecasts dropped as not finite: " + result.dropped());
        List<List<String>> rows = new ArrayList<>(List.of(List.of("model", "mean weight", "MAE", "WQL")));
        for (String name : result.losses().isEmpty()
                ? result.weights().keySet()
                : result.losses().keySet()) {
            Loss loss = result.losses().get(name);
            rows.add(List.of(
                    name,
                    number(result.weights().get(name)),
                    number(loss == null ? null : loss.mae()),
                    number(loss == null ? null : loss.wql())));
        }
        TextTable.print(out, rows);
        out.flush();
    }

    private static String number(@Nullable Double value) {
        return value == null || !Double.isFinite(value) ? "-" : Phrases.number(value);
    }
}
