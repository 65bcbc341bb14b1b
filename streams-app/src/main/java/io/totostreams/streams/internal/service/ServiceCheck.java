package io.totostreams.streams.internal.service;

import io.totostreams.forecaster.internal.ensemble.AnyModel;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.streams.internal.avro.Transcoder;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** Finds what the service would refuse in settings that are well-formed, as far as it can without asking Kafka. */
public final class ServiceCheck {
    /** Nine deciles of this many steps stay inside Kafka's default limit on the size of a record. */
    private static final int MAX_HORIZON = 4096;

    private ServiceCheck() {}

    /** Adds each fault to {@code faults}. Returns the model, if it was found. */
    public static Optional<Model> run(Settings settings, Set<String> faults) {
        attempt("", faults, () -> StreamsDefaults.with(settings.kafka()));
        attempt("", faults, () -> new Transcoder(settings.registry()));
        Optional<Model> model =
                attempt("", faults, () -> AnyModel.find(settings.inference().model()));
        for (Job job : settings.jobs()) {
            String subject = "the job '" + job.name() + "': ";
            if (job.forecasts().horizon() > MAX_HORIZON) {
                faults.add(subject + "on a stream, where a forecast is one Kafka record, horizon must be at most "
                        + MAX_HORIZON + ", but is " + job.forecasts().horizon());
            } else {
                model.ifPresent(found -> attempt(
                        subject,
                        faults,
                        () -> fit(job, found, settings.inference().precision())));
            }
        }
        return model;
    }

    private static Cadence fit(Job job, Model model, Precision precision) {
        Cadence cadence = job.cadence(model);
        precision.requireFits((long) cadence.context() + cadence.horizon(), cadence.patchSize());
        return cadence;
    }

    private static <T> Optional<T> attempt(String subject, Set<String> faults, Supplier<T> step) {
        try {
            return Optional.of(step.get());
        } catch (BadInputException e) {
            faults.add(subject + e.getMessage());
            return Optional.empty();
        }
    }
}
