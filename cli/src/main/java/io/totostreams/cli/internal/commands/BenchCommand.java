package io.totostreams.cli.internal.commands;

import io.totostreams.cli.internal.bench.AgedBench;
import io.totostreams.cli.internal.bench.CacheBench;
import io.totostreams.cli.internal.bench.Machine;
import io.totostreams.cli.internal.bench.ModelBench;
import io.totostreams.cli.internal.bench.StreamBench;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.runtime.Peak;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.io.IOException;
import java.io.PrintWriter;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(
        name = "bench",
        description = "Times cached against from-scratch inference or, with --series, the service through a broker.")
final class BenchCommand extends Subcommand {
    @Option(
            names = "--model",
            paramLabel = "MODEL",
            description = "Default: random:Toto-2.0-22m; with --series, starter.")
    private @Nullable String modelName;

    @Option(names = "--context", paramLabel = "N", description = "Default: the model's.")
    private @Nullable Integer context;

    @Option(names = "--horizon", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    private int horizon = 48;

    @Option(
            names = "--refresh",
            paramLabel = "N",
            description = "Steps between forecasts. Default: 32; with --aged, the service's 8.")
    private @Nullable Integer refreshSteps;

    @Option(
            names = "--threads",
            paramLabel = "N",
            description = "Threads for inference. Default: 1; with --aged, the service's own choice.")
    private @Nullable Integer wantedThreads;

    @Option(names = "--device", paramLabel = "auto|cpu|cuda", description = "Default: cpu.")
    private Device device = Device.CPU;

    @Option(
            names = "--groups",
            paramLabel = "N",
            description = "Groups of one series. Default: 128, or 8 for a model with no cache.")
    private @Nullable Integer groups;

    @Option(names = "--repeats", paramLabel = "N", description = "Default: ${DEFAULT-VALUE}.")
    private int repeats = 3;

    @Option(names = "--series", paramLabel = "N", description = "Stream this many series through a real broker.")
    private @Nullable Integer series;

    @Option(
            names = "--steps",
            paramLabel = "N",
            description = "With --series, steps to send. Default: ${DEFAULT-VALUE}.")
    private int steps = 256;

    @Option(
            names = "--lead",
            paramLabel = "STEPS",
            description = "With --series, how far the feed runs ahead. Default: ${DEFAULT-VALUE}.")
    private int leadSteps = 8;

    @Option(
            names = "--aged",
            paramLabel = "STEPS",
            description = "With --series, time this many steps of series that have five weeks of history.")
    private @Nullable Integer agedSteps;

    @Option(names = "--precision", paramLabel = "fp32|int8", description = "Default: fp32.")
    private Precision precision = Precision.FP32;

    @Option(names = "--half-budget", description = "Also count the hits with half the cache that is needed.")
    private boolean halfBudget;

    @Option(
            names = "--run",
            split = ",",
            paramLabel = "WHAT",
            description = "With --series. Default: baseline,alerts_off,alerts_on.")
    private List<StreamBench.Contender> contenders = List.of(StreamBench.Contender.values());

    @Option(names = "--memory-budget", paramLabel = "SIZE", description = "With --series. Default: ${DEFAULT-VALUE}.")
    private String memoryBudget = "1GiB";

    @Option(names = "--set", paramLabel = "KEY=VALUE", description = "With --series, a setting of the service.")
    private List<String> assignments = List.of();

    @Override
    void run(PrintWriter out) throws IOException {
        String name = Objects.requireNonNullElse(modelName, series == null ? "random:Toto-2.0-22m" : Models.STARTER);
        Model model = AnyModel.find(name);
        int threads = threads();
        boolean sharesCores = wantedThreads == null && agedSteps != null;
        int refresh = Objects.requireNonNullElse(refreshSteps, agedSteps == null ? 32 : Job.Forecasts.USUAL_REFRESH);
        SettingsTree flags = new SettingsTree(Map.of())
                .setJobFlag("--horizon", "horizon", horizon)
                .setJobFlag("--refresh", "refresh", refresh)
                .setFlag("--threads", "inferenceThreads", threads)
                .setFlag("--memory-budget", "memoryBudget", memoryBudget)
                .setJobFlag("--context", "context", context);
        Cadence cadence = Settings.of(flags).jobs().get(0).cadence(model);

        out.println("machine: " + Machine.describe());
        out.println("model: " + model.description() + "; context " + cadence.context() + ", horizon " + horizon
                + ", refresh " + refresh + ", inference threads " + (sharesCores ? "by default" : threads));
        out.flush();
        if (series == null) {
            timeAlone(model, cadence, out);
        } else {
            List<String> settings = List.of(
                    "model=" + name,
                    "device=" + device,
                    "precision=" + precision,
                    "memoryBudget=" + memoryBudget,
                    "jobs.0.context=" + cadence.context(),
                    "jobs.0.horizon=" + horizon,
                    "jobs.0.refresh=" + refresh);
            stream(
                    Require.positive("--series", series),
                    Stream.of(
                                    settings,
                                    sharesCores ? List.<String>of() : List.of("inferenceThreads=" + threads),
                                    assignments)
                            .flatMap(List::stream)
                            .toList(),
                    model,
                    out);
        }
    }

    private int threads() {
        return Objects.requireNonNullElse(wantedThreads, 1);
    }

    private void timeAlone(Model model, Cadence cadence, PrintWriter out) {
        int threads = threads();
        Compute compute = new Compute(device, precision, threads);
        Require.positive("--repeats", repeats);
        if (model instanceof Toto cached) {
            try (Network network = new Network(cached.weights(), compute);
                    Network fp32 = new Network(cached.weights(), new Compute(device, Precision.FP32, threads))) {
                new CacheBench(network, fp32, cadence, groups(128)).run(repeats, halfBudget, Peak.flops(threads), out);
            }
        } else {
            try (Model.Loaded loaded = model.load(compute)) {
                new ModelBench(loaded, cadence, groups(8)).run(repeats, out);
            }
        }
    }

    private int groups(int byDefault) {
        return Require.positive("--groups", Objects.requireNonNullElse(groups, byDefault));
    }

    private void stream(int count, List<String> settings, Model model, PrintWriter out) throws IOException {
        if (agedSteps != null) {
            try (Model.Loaded loaded = model.load(Compute.cpu(1))) {
                new AgedBench(count, Require.positive("--aged", agedSteps), loaded, settings).run(out);
            }

        } else {
            new StreamBench(
                            count,
                            Require.between("--steps", steps, StreamBench.WARM_UP_STEPS + 3, 1_000_000),
                            Require.between("--lead", leadSteps, StreamBench.LEAST_LEAD_STEPS, 1_000_000),
                            settings)
                    .run(contenders, out);
        }
    }
}
