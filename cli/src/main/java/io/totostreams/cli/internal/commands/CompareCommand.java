package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Progress;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.files.internal.report.TrialTable;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.runner.Comparison;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.Trial;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "compare",
        description = "Backtests several models on the same origins of a CSV file, and recommends one.")
final class CompareCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(CompareCommand.class);

    private static final List<String> OFFLINE_MODELS =
            List.of(Models.STARTER, Models.STARTER_ENSEMBLE, "linear", "profile", "recent");

    @Parameters(paramLabel = "FILE", description = "A column of times and a column for each series; may be gzipped.")
    private Path file;

    @Option(
            names = "--models",
            split = ",",
            paramLabel = "MODEL",
            description = "Default: those that need no download, and any that --model or the settings name.")
    private List<String> named = List.of();

    @Option(
            names = "--origins",
            paramLabel = "N",
            description = "The most times to forecast from. Default: ${DEFAULT-VALUE}.")
    private int origins = 60;

    @Mixin
    private final JobOptions jobOptions = new JobOptions();

    @Override
    void run(PrintWriter out) {
        Require.positive("--origins", origins);
        Settings settings = jobOptions.settings();
        List<JobGroup> groups = jobOptions.groups(file, settings, (job, series) -> "file");
        Map<String, Model> models = new LinkedHashMap<>();
        candidates(settings).forEach(name -> models.put(name, AnyModel.find(name)));
        Comparison comparison = new Comparison(
                groups,
                origins,
                models.values().stream().mapToInt(Model::patchSize).max().orElseThrow());
        List<Trial> trials = new ArrayList<>();
        try (Progress progress = new Progress("forecasting", comparison.originCount() * models.size())) {
            models.forEach((name, model) -> {
                try (Model.Loaded loaded = model.load(settings.inference().compute(1))) {
                    Engine engine = loaded.newEngine(settings.inference().memoryBudget());
                    trials.add(comparison.run(name, engine, progress::advance));
                }
            });
        }
        if (named.isEmpty()) {
            LOG.info(
                    "larger models are a download away: --models starter,amazon/chronos-2,google/timesfm-2.5-200m-pytorch,friends");
        }
        out.printf(
                Locale.ROOT,
                "%,d series, from %,d origins in all%n%n",
                trials.get(0).scores().scored().size(),
                comparison.originCount());
        TrialTable.print(out, trials);
    }

    private List<String> candidates(Settings settings) {
        Stream<String> others = named.isEmpty()
                ? Stream.concat(
                        OFFLINE_MODELS.stream(), settings.jobs().stream().map(settings::modelOf))
                : Stream.concat(named.stream().map(String::strip), jobOptions.model().stream());
        return others.distinct().toList();
    }
}
