package io.totostreams.cli.internal.commands;

import io.totostreams.forecaster.internal.covariates.Holidays;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.ModelSmokeCheck;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.InvalidSettingsException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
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
        // A longer name is more likely that of someone's own calendar, and 'run' only warns of either.
        settings.jobs().stream()
                .flatMap(job -> job.forecasts().covariates().stream())
                .filter(name -> name.matches("(?i)holidays_[a-z]{2,3}([_-].*)?")
                        && settings.calendars().stream()
                                .noneMatch(calendar -> calendar.name().equals(name)))
                .forEach(name -> Holidays.fault(name).ifPresent(faults::add));
        InvalidSettingsException.throwIfAny(faults);
        out.println("the settings are sound; model: "
                + models.stream().map(Model::id).collect(Collectors.joining(", ")) + "; jobs: "
                + settings.jobs().stream().map(Job::name).collect(Collectors.joining(", ")));
    }
}
