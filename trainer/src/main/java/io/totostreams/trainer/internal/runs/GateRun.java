package io.totostreams.trainer.internal.runs;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.ensembles.internal.gate.Frequency;
import io.totostreams.ensembles.internal.gate.Gate;
import io.totostreams.ensembles.internal.gate.Layout;
import io.totostreams.ensembles.internal.gate.Manifest;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.ensembles.internal.mixing.Ensemble;
import io.totostreams.ensembles.internal.mixing.Pool;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.TrainingVerdict;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.trainer.internal.gate.Example;
import io.totostreams.trainer.internal.gate.GateTrainer;
import io.totostreams.trainer.internal.gate.PoolBacktest;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** From a pool and some files to an ensemble's folder, and a table of how it did on held-back windows. */
public final class GateRun {

    private final Map<String, Model> members = new LinkedHashMap<>();
    private final Map<String, String> locations = new LinkedHashMap<>();
    private final Path folder;
    private final int horizon;
    private final int windows;
    private final long seed;

    public GateRun(List<String> names, Path folder, int horizon, int windows, long seed) {
        Gate.requireXgboost();
        this.folder = folder;
        this.horizon = horizon;
        this.windows = windows;
        this.seed = seed;
        for (String untrimmed : names) {
            String given = untrimmed.strip();
            Model model = Members.find(given);
            String name = model.content().name();
            if (members.put(name, model) != null) {
                throw new BadInputException("two members are named " + name);
            }
            boolean isLocal = !Members.isBuiltIn(given) && Files.exists(Path.of(given));
            locations.put(name, isLocal ? Pool.MEMBERS_FOLDER + "/" + name : given);
        }
        if (members.size() < 2) {
            throw new BadInputException("--members must name two models or more");
        }
        try {
            Files.createDirectories(folder);
        } catch (IOException e) {
            throw FileErrors.cannotWrite(folder, e);
        }
        if (Files.exists(folder.resolve(Checkpoint.CONFIG_FILE))) {
            throw new BadInputException(folder + " holds a checkpoint; choose another --out");
        }
    }

    public void train(List<FileGroup> groups, PrintWriter out) {
        Pool pool = new Pool(locations, null, true, 0);
        Layout layout = Layout.of(
                groups.stream()
                        .map(group -> Frequency.of(group.grid().interval()).name())
                        .distinct()
                        .sorted()
                        .toList(),
                List.of(),
                List.copyOf(members.keySet()));
        List<Example> examples = backtest(groups, pool, layout, out);
        double trust = GateTrainer.chooseTrust(examples);
        GateTrainer trainer = new GateTrainer(layout, examples, trust, seed);
        Map<String, GateTrainer.Trained> buckets = new TreeMap<>();
        examples.stream().map(Example::bucket).distinct().forEach(bucket -> {
            Interrupts.check();
            buckets.put(bucket, trainer.train(bucket));
        });
        copyMembers();
        layout.write(folder);
        JsonFiles.write(folder.resolve(Pool.FILE), new Pool(locations, pool.domain(), pool.fillGaps(), trust));
        Map<String, byte[]> boosters = new TreeMap<>();
        buckets.forEach((bucket, trained) -> boosters.put(bucket, trained.booster()));
        Manifest.write(folder, boosters);
        Model ensemble = AnyModel.find(folder.toAbsolutePath().toString());
        GateReport report = new GateReport(layout.members());
        new TrainingVerdict(
                        ensemble.content().digest(),
                        "its best member or equal weights",
                        report.lossOverBestRival(buckets))
                .writeTo(folder);
        out.println("wrote " + ensemble.id() + " to " + folder);
        report.print(buckets, out);
    }

    /** Each file and interval gets a like share of the windows, however many series it has. */
    private List<Example> backtest(List<FileGroup> groups, Pool pool, Layout layout, PrintWriter out) {
        List<Model.Loaded> loaded = new ArrayList<>();
        try {
            members.values().forEach(member -> loaded.add(member.load(Compute.best())));
            PoolBacktest backtest = new PoolBacktest(
                    loaded.stream()
                            .map(member -> member.newEngine(0).newMember())
                            .toList(),
                    pool,
                    layout,
                    new Cadence(
                            Ensemble.patchSizeOf(members.values()),
                            Ensemble.contextLengthOf(members.values()),
                            horizon,
                            1));
            List<FileGroup> usable = groups.stream()
                    .filter(group -> group.endStep() - group.firstStep() >= backtest.stepsNeeded())
                    .collect(Collectors.toCollection(ArrayList::new));
            // With large members, there may be fewer draws than files.
            Collections.shuffle(usable, new Random(seed));
            SplittableRandom random = new SplittableRandom(seed);
            int draws = usable.isEmpty() ? 0 : Math.max(1, windows / PoolBacktest.WINDOWS_PER_SERIES);
            try (Progress progress = new Progress("backtesting", draws)) {
                for (int draw = 0; draw < draws; progress.report(++draw)) {
                    Interrupts.check();
                    FileGroup group = usable.get(draw % usable.size());
                    backtest.add(
                            List.copyOf(group.series().values())
                                    .get(random.nextInt(group.series().size())),
                            group.grid().interval(),
                            random);
                }
            }
            if (backtest.examples().isEmpty()) {
                throw new BadInputException("a gate for this horizon needs a series that varies and has "
                        + backtest.stepsNeeded() + " steps or more; a shorter --horizon needs fewer");
            }
            out.printf(
                    Locale.ROOT,
                    "%,d windows from %,d of %,d series; too short, under %,d steps: %,d;"
                            + " windows where a member failed: %,d%n",
                    backtest.examples().size(),
                    backtest.seriesUsed(),
                    seriesIn(groups),
                    backtest.stepsNeeded(),
                    seriesIn(groups) - seriesIn(usable),
                    backtest.failedWindows());
            return backtest.examples();
        } finally {
            loaded.forEach(Model.Loaded::close);
        }
    }

    /** So that the folder can be moved and published whole. */
    private void copyMembers() {
        locations.forEach((name, where) -> {
            Model.Content content = Objects.requireNonNull(members.get(name)).content();
            for (Path file : where.equals(Pool.MEMBERS_FOLDER + "/" + name) ? content.files() : List.<Path>of()) {
                Path target = content.isOneFile()
                        ? folder.resolve(where)
                        : folder.resolve(where).resolve(content.folder().relativize(file));
                try {
                    Files.createDirectories(Objects.requireNonNull(target.getParent()));
                    Files.copy(file, target, StandardCopyOption.REPLACE_EXISTING);
                } catch (IOException e) {
                    throw FileErrors.cannotWrite(target, e);
                }
            }
        });
    }

    private static int seriesIn(List<FileGroup> groups) {
        return groups.stream().mapToInt(group -> group.series().size()).sum();
    }
}
