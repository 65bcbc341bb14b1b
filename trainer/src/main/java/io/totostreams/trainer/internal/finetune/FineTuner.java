package io.totostreams.trainer.internal.finetune;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.trainer.internal.data.Batch;
import io.totostreams.trainer.internal.data.BatchSource;
import io.totostreams.trainer.internal.torch.Learner;
import io.totostreams.trainer.internal.torch.ResumeFile;
import io.totostreams.trainer.internal.torch.TrainableModel;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Fine-tunes at a constant rate, and judges a running average of the weights. That does the work of a decaying rate
 * without knowing when the run will end, so a run may stop, and go on, at any step.
 */
public final class FineTuner {
    static final int BATCHES_PER_STEP = 4;

    private static final int WARM_UP_STEPS = 10;
    private static final double AVERAGED_STEPS = 40;
    private static final int VALIDATION_BATCHES = 8;
    private static final int STEPS_BETWEEN_VALIDATIONS = 25;
    private static final int PATIENCE_STEPS = 100;
    private static final Duration BETWEEN_RESUME_FILES = Duration.ofSeconds(30);

    /** Why a run ended. All but the first two leave it ready to resume. */
    public enum Ending {
        STOPPED_GAINING,
        DIVERGED,
        STEP_LIMIT,
        TIME_LIMIT,
        INTERRUPTED
    }

    /** How a run ended. Its folder holds the weights of the best step. */
    public record Outcome(Standing standing, Ending ending) {
        public boolean canResume() {
            return ending != Ending.STOPPED_GAINING && ending != Ending.DIVERGED;
        }
    }

    private final Tuning plan;
    private final TrainableModel model;
    private final Learner learner;
    private final BatchSource windows;
    private final ResumeFile resumeFile;
    private final long startedNanos = System.nanoTime();

    private FineTuner(Tuning plan, TrainableModel model, Learner learner) {
        this.plan = plan;
        this.model = model;
        this.learner = learner;
        this.windows = model.batchesOf(plan.splits(), plan.cadence());
        this.resumeFile = new ResumeFile(plan.out(), plan.identity());
    }

    /** {@code carryOn} hears of each step, on the calling thread, and returns false to stop. */
    public static Outcome run(Tuning plan, boolean resume, Predicate<Standing> carryOn) throws InterruptedException {
        Tuning.Effort effort = plan.effort();
        TrainableModel model = TrainableModel.from(plan.base(), plan.covariates(), new Random(effort.seed()));
        try (Learner learner = new Learner(model, model::rule, effort.device(), effort.threads())) {
            FineTuner tuner = new FineTuner(plan, model, learner);
            return tuner.train(resume ? Standing.fromJson(tuner.resumeFile.restore(learner)) : tuner.begin(), carryOn);
        }
    }

    private Standing begin() throws InterruptedException {
        Standing standing = new Standing(0, 0, validationLoss());
        // A folder that cannot be written should fail now, not in an hour.
        resumeFile.write(learner, standing.toJson());
        return standing;
    }

    private Outcome train(Standing start, Predicate<Standing> carryOn) throws InterruptedException {
        Standing standing = start;
        Ending ending = standing.step() >= plan.effort().steps() ? Ending.STEP_LIMIT : null;
        Duration nextResumeFile = BETWEEN_RESUME_FILES;
        while (ending == null) {
            standing = standing.at(standing.step() + 1);
            boolean finite = Double.isFinite(learn(standing.step()));
            ending = finite ? limitReached(standing, carryOn) : Ending.DIVERGED;
            if (finite && (ending != null || standing.step() % STEPS_BETWEEN_VALIDATIONS == 0)) {
                standing = validate(standing);
                ending = standing.step() - standing.bestStep() >= PATIENCE_STEPS ? Ending.STOPPED_GAINING : ending;
                if (ending == null && elapsed().compareTo(nextResumeFile) > 0) {
                    resumeFile.write(learner, standing.toJson());
                    nextResumeFile = elapsed().plus(BETWEEN_RESUME_FILES);
                }
            }
        }
        if (standing.bestStep() == 0) {
            CheckpointWriter.write(plan.out(), config(0), model.stored(model.initial()));
        }
        Outcome outcome = new Outcome(standing, ending);
        if (outcome.canResume()) {
            resumeFile.write(learner, standing.toJson());
        } else {
            resumeFile.delete();
        }
        return outcome;
    }

    private @Nullable Ending limitReached(Standing standing, Predicate<Standing> carryOn) {
        if (!carryOn.test(standing)) {
            return Ending.INTERRUPTED;
        }
        if (standing.step() >= plan.effort().steps()) {
            return Ending.STEP_LIMIT;
        }
        return elapsed().compareTo(plan.effort().timeLimit()) >= 0 ? Ending.TIME_LIMIT : null;
    }

    private double learn(int step) throws InterruptedException {
        double rate = plan.effort().rate() * Math.min(1, (double) step / WARM_UP_STEPS);
        double averaging = Math.max(1 / AVERAGED_STEPS, 4.0 / (step + 3));
        return learner.step(batches(step, BATCHES_PER_STEP, windows::training), step, rate, averaging);
    }

    private Standing validate(Standing standing) throws InterruptedException {
        double loss = validationLoss();

        if (loss < standing.bestLoss()) {
            Standing best = new Standing(standing.step(), standing.step(), loss);
            learner.save(plan.out(), config(best.step()));
            return best;
        }
        return standing;
    }

    private double validationLoss() throws InterruptedException {
        return learner.judge(batches(0, VALIDATION_BATCHES, windows::validation));
    }

    private List<Supplier<Batch>> batches(int step, int count, LongFunction<Batch> draw) {
        return Batch.ofStep(plan.effort().seed(), step, count, draw);
    }

    private JsonNode config(int step) {
        ObjectNode config = model.config().deepCopy();
        config.putObject(Checkpoint.TUNING)
                .put("base", plan.base().checkpoint().id())
                .put("steps", step)
                .put("seed", plan.effort().seed())
                .put(
                        "trainedUntil",
                        plan.splits().stream()
                                .map(split -> split.group().grid().start(split.validationStart()))
                                .max(Comparator.naturalOrder())
                                .orElseThrow()
                                .toString());
        return config;
    }

    private Duration elapsed() {
        return Duration.ofNanos(System.nanoTime() - startedNanos);
    }
}
