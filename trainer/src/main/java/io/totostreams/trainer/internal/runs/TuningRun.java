package io.totostreams.trainer.internal.runs;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.CheckpointModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.TrainingVerdict;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import io.totostreams.model.internal.timesfm.TimesFm;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.trainer.internal.data.Split;
import io.totostreams.trainer.internal.finetune.FineTuner;
import io.totostreams.trainer.internal.finetune.HeldBack;
import io.totostreams.trainer.internal.finetune.Tuning;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One fine-tuning run as its user sees it: progress, how it ended, and the table. */
public final class TuningRun {
    private static final Logger LOG = LoggerFactory.getLogger(TuningRun.class);

    private TuningRun() {}

    public static Architecture tunable(Model model) {
        if (model instanceof CheckpointModel checkpoint && !(checkpoint.weights() instanceof TimesFm)) {
            return checkpoint.weights();
        }
        throw new BadInputException("only Toto and Chronos-2 can be tuned, and " + model.id()
                + " is neither; for an ensemble, see 'gate train'");
    }

    /** A run that began from the starter goes on from the version that it began from. */
    public static String baseToResume(String named, Path out) {
        if (!named.equals(Models.STARTER) || !Files.exists(out.resolve(Checkpoint.WEIGHTS_FILE))) {
            return named;
        }
        String base = Checkpoint.open(named, out)
                .config()
                .path(Checkpoint.TUNING)
                .path("base")
                .asText();
        return Models.isStarter(base) ? base : named;
    }

    /** Leaves out the covariates that no group has in its training steps, of which nothing could be learned. */
    public static Tuning plan(Architecture base, Job job, List<FileGroup> whole, Tuning.Effort effort, Path out) {
        List<FileGroup> groups = whole.stream()
                .map(group -> group.forTraining(job.seasons().exclude()))
                .filter(group -> !group.series().isEmpty())
                .toList();
        Cadence cadence = job.cadence(Checkpoints.of(base));
        List<Split> splits = Split.of(groups, cadence);
        if (splits.size() < groups.size()) {
            LOG.warn(
                    "{} of {} groups are too short to train on, and are left out",
                    groups.size() - splits.size(),
                    groups.size());
        }
        List<String> covariates = new ArrayList<>();
        for (String name : groups.get(0).covariates().names()) {
            if (splits.stream().anyMatch(split -> split.teaches(name))) {
                covariates.add(name);
            } else {
                LOG.warn("the covariate {} never varies in the steps to train on, and is not learned", name);
            }
        }
        return new Tuning(base, splits, covariates, cadence, effort, out);
    }

    public static TuningReport run(Tuning plan, boolean resume, PrintWriter out) throws InterruptedException {
        Tuning.Effort effort = plan.effort();
        Split first = plan.splits().get(0);
        LOG.info(
                "tuning {} on {} series; {} validates from {} and holds back from {}",
                Models.describe(plan.base()),
                plan.splits().stream()
                        .mapToInt(split -> split.group().series().size())
                        .sum(),
                first.group().key(),
                first.group().grid().start(first.validationStart()),
                first.group().grid().start(first.heldBackStart()));
        if (!resume && Files.exists(plan.out().resolve(Checkpoint.WEIGHTS_FILE))) {
            LOG.warn("this replaces the model in {}", plan.out());
        }
        long started = System.nanoTime();
        FineTuner.Outcome outcome;
        try (Progress progress =
                new Progress("tuning (seconds, at most)", effort.timeLimit().toSeconds())) {
            outcome = FineTuner.run(plan, resume, standing -> {
                progress.report(
                        Duration.ofNanos(System.nanoTime() - started).toSeconds(),
                        String.format(
                                Locale.ROOT,
                                "step %d, best validation loss %.4f at step %d",
                                standing.step(),
                                standing.bestLoss(),
                                standing.bestStep()));
                return !Interrupts.requested();
            });
        }
        Architecture tuned = Models.find(plan.out().toAbsolutePath().toString());
        out.println("wrote " + plan.out() + " (" + tuned.checkpoint().id() + ") from step "
                + outcome.standing().bestStep() + " of " + outcome.standing().step() + ": "
                + describe(outcome.ending()));
        out.flush();
        Interrupts.check();
        HeldBack heldBack = new HeldBack(
                plan.splits(), plan.cadence().context(), plan.cadence().horizon(), effort.device(), effort.threads());
        TuningReport report = new TuningReport(
                heldBack,
                plan.base(),
                tuned,
                !first.group().covariates().names().isEmpty());
        new TrainingVerdict(
                        tuned.checkpoint().digest(),
                        "its base, " + plan.base().checkpoint().id(),
                        report.lossOverBase())
                .writeTo(plan.out());
        report.print(out);
        out.flush();
        return report;
    }

    private static String describe(FineTuner.Ending ending) {
        return switch (ending) {
            case STOPPED_GAINING -> "the validation loss had stopped falling";
            case DIVERGED -> "the loss was no longer finite; try a lower --learning-rate";
            case STEP_LIMIT -> "the limit on steps was reached; --resume with more --steps goes on";
            case TIME_LIMIT -> "the time limit was reached; --resume goes on";
            case INTERRUPTED -> "it was interrupted; --resume goes on";
        };
    }
}
