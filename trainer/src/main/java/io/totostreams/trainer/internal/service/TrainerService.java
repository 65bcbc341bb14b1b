package io.totostreams.trainer.internal.service;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.ModelSmokeCheck;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.onnx.OnnxExport;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.models.Catalog;
import io.totostreams.streams.internal.models.Downloads;
import io.totostreams.streams.internal.models.ModelTopic;
import io.totostreams.streams.internal.models.Publisher;
import io.totostreams.trainer.internal.finetune.Tuning;
import io.totostreams.trainer.internal.runs.TuningRun;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tunes each job's serving model on its newest history, again and again, and publishes the result when it wins. */
public final class TrainerService {
    private static final Logger LOG = LoggerFactory.getLogger(TrainerService.class);

    /** A round that fails, perhaps for want of data, should not cost a whole day. */
    private static final Duration RETRY = Duration.ofMinutes(10);

    private final Cluster cluster;
    private final Settings settings;
    private final Tuning.Effort effort;
    private final PrintWriter out;
    private final ModelTopic topic;

    /** For each job, where its data ended when it was last tuned. */
    private final Map<String, Instant> tunedUntil = new HashMap<>();

    public TrainerService(Cluster cluster, Settings settings, Tuning.Effort effort, PrintWriter out) {
        this.cluster = cluster;
        this.settings = settings;
        this.effort = effort;
        this.out = out;
        this.topic = new ModelTopic(cluster, settings.topics().models());
    }

    /** Until it is asked to stop. */
    public void follow(List<Job> jobs) throws InterruptedException {
        Duration every = settings.trainer().every();
        Map<Job, Instant> due = new LinkedHashMap<>();
        jobs.forEach(job -> due.put(job, Instant.now()));
        try {
            for (long round = 0; ; round++) {
                Map.Entry<Job, Instant> next = Collections.min(due.entrySet(), Map.Entry.comparingByValue());
                Interrupts.sleep(Duration.between(Instant.now(), next.getValue()));
                Instant started = Instant.now();
                boolean done = tryRound(next.getKey(), effort.seed() + round);
                Instant again = started.plus(done || every.compareTo(RETRY) < 0 ? every : RETRY);
                next.setValue(Collections.max(List.of(again, Instant.now().plusSeconds(1))));
                LOG.info(
                        "job {}: the next round is at {}",
                        next.getKey().name(),
                        next.getValue().truncatedTo(ChronoUnit.SECONDS));
            }
        } catch (Interrupts.Stopped e) {
            LOG.info("stopped");
        }
    }

    /** One round for each job. A job that fails does not keep the others from theirs, but does fail the command. */
    public void once(List<Job> jobs) throws InterruptedException {
        List<String> failures = new ArrayList<>();
        for (Job job : jobs) {
            try {
                round(job, effort.seed());
            } catch (BadInputException | KafkaException e) {
                failures.add("job " + job.name() + ": " + e.getMessage());
            }
        }
        if (!failures.isEmpty()) {
            throw new BadInputException(String.join("; ", failures));
        }
    }

    private boolean tryRound(Job job, long seed) throws InterruptedException {
        try {
            round(job, seed);
            return true;
        } catch (BadInputException | KafkaException e) {
            LOG.warn("job {}: {}", job.name(), e.getMessage());
            return false;
        }
    }

    private void round(Job job, long seed) throws InterruptedException {
        List<FileGroup> groups = new TopicData(cluster, settings).read(job, Long.MAX_VALUE, seed);
        Instant end = groups.stream()
                .map(group -> group.grid().start(group.endStep()))
                .max(Comparator.naturalOrder())
                .orElse(Instant.MIN);
        if (end.equals(tunedUntil.get(job.name()))) {
            LOG.info("job {}: there is no new history", job.name());
            return;
        }
        Catalog catalog = topic.read();
        Architecture serving = TuningRun.tunable(serving(job, catalog));
        try (TempFolder folder = TempFolder.create()) {
            Tuning plan = TuningRun.plan(
                    serving, job, groups, effort.withSeed(seed), folder.path().resolve("tuned-" + job.name()));
            double ratio = TuningRun.run(plan, false, out).lossOverBase();
            Architecture tuned = Models.find(plan.out().toString());
            new OnnxExport(tuned).evict();
            Interrupts.check();
            out.println("job " + job.name() + ": " + decide(job, catalog, serving, tuned, ratio));
            out.flush();
        }
        tunedUntil.put(job.name(), end);
    }

    private String decide(Job job, Catalog before, Architecture serving, Architecture tuned, double ratio) {
        int minGain = settings.trainer().minGainPercent();
        boolean wins = ratio < 1 - minGain / 100.0;
        if (!wins) {
            return "keeping " + serving.checkpoint().id() + ", which the tuned model does not beat by " + minGain + "%";
        }
        if (!topic.read().candidates(job).equals(before.candidates(job))) {
            return "not publishing, because someone changed the serving model in the meantime";
        }
        return "published "
                + new Publisher(topic)
                        .publish(Checkpoints.of(tuned).content(), job.name(), null)
                        .id();
    }

    /** The one that the instances have settled on, by their own rule. */
    private Model serving(Job job, Catalog catalog) {
        Downloads downloads = new Downloads(topic);
        downloads.keepOnly(catalog);
        for (PublishedModel published : catalog.candidates(job)) {
            try {
                Model model = downloads.fetch(published);
                ModelSmokeCheck.run(
                        model,
                        new Compute(effort.device(), Precision.FP32, effort.threads()),
                        job.cadence(model).horizon());
                return model;
            } catch (BadInputException e) {
                LOG.warn("job {}: passing over the model {}: {}", job.name(), published.id(), e.getMessage());
            }
        }
        return AnyModel.find(settings.modelOf(job));
    }
}
