package io.totostreams.cli.internal.commands;

import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.ModelSmokeCheck;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.settings.InvalidSettingsException;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.streams.internal.service.ServiceCheck;
import java.io.PrintWriter;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "check", description = "Checks settings as 'run' would, without Kafka, and prints every fault.")
final class CheckCommand extends Subcommand {
    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Set<String> faults = new LinkedHashSet<>();
        Settings settings = Settings.read(kafka.tree(), faults);
        Collection<Model> models = ServiceCheck.run(settings, faults).values();
        for (Model model : models) {
            try {
                ModelSmokeCheck.run(model, settings.inference().compute(1), 1);
            } catch (BadInputException e) {
                faults.add(String.valueOf(e.getMessage()));
            }
        }
        InvalidSettingsException.throwIfAny(faults);
        out.println("the settings are sound; model: "
                + models.stream().map(Model::id).collect(Collectors.joining(", ")) + "; jobs: "
                + settings.jobs().stream().map(Job::name).collect(Collectors.joining(", ")));
    }
}
