package io.totostreams.benchmarks.internal;

import io.totostreams.benchmarks.internal.costs.BackfillBench;
import io.totostreams.benchmarks.internal.costs.FeatureBench;
import io.totostreams.benchmarks.internal.costs.HistoryBench;
import io.totostreams.benchmarks.internal.costs.IngestBench;
import io.totostreams.benchmarks.internal.costs.LatencyBench;
import io.totostreams.benchmarks.internal.costs.Soak;
import io.totostreams.benchmarks.internal.faults.FaultSoak;
import io.totostreams.benchmarks.internal.faults.KillSoak;
import io.totostreams.cli.internal.bench.Machine;
import io.totostreams.cli.internal.commands.Require;
import io.totostreams.cli.internal.commands.TotoStreams;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;

/** What {@code benchmarks/run} starts. */
@Command(
        name = "benchmarks/run",
        description = "Soaks and benchmarks for developers. For sizing, see toto-streams bench.",
        mixinStandardHelpOptions = true,
        showDefaultValues = true,
        scope = ScopeType.INHERIT)
public final class Benchmarks {
    /** As in {@code bench}, so that the figures can be compared with its own. */
    private static final List<String> AS_IN_BENCH = List.of("jobs.0.refresh=32", "inferenceThreads=1");

    private final PrintWriter out = new PrintWriter(System.out, true, StandardCharsets.UTF_8);

    @Option(
            names = "--set",
            paramLabel = "KEY=VALUE",
            description = "A setting of the service.",
            showDefaultValue = CommandLine.Help.Visibility.NEVER,
            scope = ScopeType.INHERIT)
    private List<String> assignments = List.of();

    private Benchmarks() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        Interrupts.install();
        Benchmarks benchmarks = new Benchmarks();
        PrintWriter err = new PrintWriter(System.err, true, StandardCharsets.UTF_8);
        System.exit(TotoStreams.execute(new CommandLine(benchmarks), benchmarks.out, err, args));
    }

    @Command(description = "Puts two instances through random faults, and compares their output with a file's.")
    void faults(
            @Parameters(paramLabel = "FAULTS") int faults,
            @Option(names = "--seed", paramLabel = "N", defaultValue = "1") long seed)
            throws IOException {
        new FaultSoak(Require.positive("FAULTS", faults), seed, assignments).run(out);
    }

    @Command(description = "Kills run --standalone at random moments, and checks that it loses nothing.")
    void kills(
            @Parameters(paramLabel = "KILLS") int kills,
            @Option(names = "--seed", paramLabel = "N", defaultValue = "1") long seed)
            throws IOException {
        new KillSoak(Require.positive("KILLS", kills), seed, assignments).run(out);
    }

    @Command(description = "Watches the service's memory while series come and go.")
    void soak(
            @Parameters(paramLabel = "MINUTES") int minutes,
            @Option(names = "--series", paramLabel = "N", defaultValue = "1000") int series)
            throws IOException {
        Soak soak = new Soak(Require.positive("--series", series), Require.positive("MINUTES", minutes), settings());
        out.println("machine: " + Machine.describe());
        soak.run(out);
    }

    @Command(description = "Times forecasts, at a point a second for each series.")
    void latency(
            @Parameters(paramLabel = "SECONDS") int seconds,
            @Option(names = "--series", paramLabel = "N", defaultValue = "10000") int series)
            throws IOException {
        out.println("machine: " + Machine.describe());
        new LatencyBench(Require.positive("--series", series), Require.positive("SECONDS", seconds), settings())
                .run(out);
    }

    @Command(description = "Measures the disk, heap and writes of a seasonal history.")
    void history(@Option(names = "--model", paramLabel = "MODEL", defaultValue = "starter") String model)
            throws IOException {
        SettingsTree tree = new SettingsTree(Map.of());
        settings().forEach(tree::set);
        out.println("machine: " + Machine.describe());
        try (Model.Loaded loaded = AnyModel.find(model).load(Compute.cpu(1))) {
            new HistoryBench(loaded, tree).run(out);
        }
    }

    @Command(description = "Times the remote write receiver and a sum over its series.")
    void ingest() throws IOException {
        new IngestBench(assignments).run(out);
    }

    @Command(description = "Times backfill from a real Prometheus, whose samples are SCRAPE apart.")
    void backfill(
            @Parameters(paramLabel = "SCRAPE") Interval scrape,
            @Option(names = "--series", paramLabel = "N", defaultValue = "1000") int series)
            throws IOException {
        int seconds = (int) Math.min(Integer.MAX_VALUE, scrape.meanMillis() / 1000);
        Duration apart = Duration.ofSeconds(Require.between("SCRAPE, in seconds,", seconds, 1, 1800));
        new BackfillBench(Require.positive("--series", series), apart, assignments).run(out);
    }

    @Command(description = "Times the gate's features on each series of a file.")
    void features(@Parameters(paramLabel = "FILE") Path file) {
        FeatureBench.run(file, out);
    }

    private List<String> settings() {
        return Stream.concat(AS_IN_BENCH.stream(), assignments.stream()).toList();
    }
}
