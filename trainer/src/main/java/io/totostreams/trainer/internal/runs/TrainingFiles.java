package io.totostreams.trainer.internal.runs;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.trainer.internal.data.Recording;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Finds and checks the files that {@code train} was pointed to. */
public final class TrainingFiles {
    private static final long MAX_STEPS_IN_RECORDING = 50_000_000;

    private TrainingFiles() {}

    /** Each file, and the CSV files under each folder. */
    public static List<Path> files(List<Path> inputs) {
        return inputs.stream().flatMap(input -> csvFiles(input).stream()).toList();
    }

    /** For pretraining, where files in one folder count as one source. */
    public static Recording recording(Path file, FileGroup group) {
        Grid grid = group.grid();
        long first = group.firstStep();
        long end = group.endStep();
        if (end - first > MAX_STEPS_IN_RECORDING) {
            throw new BadInputException(
                    file + " spans more than " + MAX_STEPS_IN_RECORDING + " steps of " + grid.interval() + " from "
                            + grid.start(first) + "; check its times, or give a longer --interval");
        }
        return new Recording(
                String.valueOf(file.getParent()),
                grid.interval().meanMillis(),
                group.series().values().stream()
                        .map(one -> one.read(first, end))
                        .toList());
    }

    /** A model may be written over a model, but not over some other program's config. */
    public static void requireFree(Path out) {
        if (Files.exists(out.resolve(Checkpoint.CONFIG_FILE))
                && !Files.exists(out.resolve(Checkpoint.WEIGHTS_FILE))
                && !Files.exists(out.resolve(Checkpoint.INDEX_FILE))) {
            throw new BadInputException(
                    out + " has a " + Checkpoint.CONFIG_FILE + " that is not a model's; choose another --out");
        }
    }

    public static void requireApart(Architecture base, Path out) {
        try {
            Path folder = Path.of(base.checkpoint().location());
            if (Files.exists(out) && Files.exists(folder) && Files.isSameFile(out, folder)) {
                throw new BadInputException("--out would overwrite the model that is being tuned, " + out);
            }
        } catch (IOException e) {
            throw FileErrors.cannotRead(out, e);
        }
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
}
