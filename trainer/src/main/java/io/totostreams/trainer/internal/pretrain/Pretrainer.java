package io.totostreams.trainer.internal.pretrain;

import ai.djl.engine.Engine;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import ai.djl.training.GradientCollector;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.trainer.internal.data.BatchSampler;
import io.totostreams.trainer.internal.torch.Optimizer;
import io.totostreams.trainer.internal.torch.Torch;
import io.totostreams.trainer.internal.torch.TrainableModel;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.LongStream;

/** Trains a Toto 2.0 model from nothing. */
public final class Pretrainer {
    private static final double REAL_SHARE = 0.33;
    private static final int BATCHES_PER_STEP = 4;
    private static final int WARM_UP_STEPS = 50;
    private static final double DECAY_SHARE = 0.6;
    private static final int SAVE_EVERY_STEPS = 500;

    /** Hears of each step, on the calling thread. */
    public interface Listener {
        /** Returns false to save and stop. */
        boolean stepDone(int step, double loss);
    }

    private final Pretraining plan;
    private final TrainableModel model;
    private final BatchSampler sampler;
    private final GradientCollector gradients;
    private final ExecutorService workers;
    private final Random seeds;

    private Pretrainer(Pretraining plan, NDManager manager, GradientCollector gradients, ExecutorService workers) {
        Toto2Config config = Toto2Config.parse(plan.shape(), "the model to train");
        this.plan = plan;
        this.seeds = new Random(plan.seed());
        this.model = new TrainableModel(manager, plan.shape(), config, seeds);
        this.sampler = new BatchSampler(
                plan.recordings(), REAL_SHARE, config.patchSize(), config.contextLength() / config.patchSize());
        this.gradients = gradients;
        this.workers = workers;
    }

    /** Trains, and leaves the latest weights in the plan's folder. */
    public static void run(Pretraining plan, Listener listener) throws InterruptedException {
        Engine engine = Torch.engine();
        ExecutorService workers = Executors.newFixedThreadPool(plan.threads());
        try (NDManager manager = engine.newBaseManager();
                GradientCollector gradients = engine.newGradientCollector()) {
            new Pretrainer(plan, manager, gradients, workers).train(listener);
        } finally {
            workers.shutdown();
        }
    }

    private void train(Listener listener) throws InterruptedException {
        List<Optimizer> optimizers =
                model.parameters().stream().map(Optimizer::new).toList();
        // A folder that cannot be written should fail now, not in an hour.
        model.save(plan.out());
        boolean carryOn = true;
        for (int step = 1; carryOn; step++) {
            double loss = accumulateGradients();
            if (!Double.isFinite(loss)) {
                throw new IllegalStateException("training diverged at step " + step);
            }
            double rate = learningRate(step);
            inParallel(optimizers.stream()
                    .map(optimizer -> Executors.callable(() -> optimizer.step(rate)))
                    .toList());
            carryOn = listener.stepDone(step, loss) && step < plan.steps();
            if (!carryOn || step % SAVE_EVERY_STEPS == 0) {
                model.save(plan.out());
            }
        }
    }

    /** Warm up, hold, then fall in a straight line to nothing. */
    private double learningRate(int step) {
        double left = (plan.steps() - step + 1) / (DECAY_SHARE * plan.steps());
        return Math.min(1, Math.min((double) step / WARM_UP_STEPS, left));
    }

    private double accumulateGradients() throws InterruptedException {
        List<Callable<Double>> batches = LongStream.generate(seeds::nextLong)
                .limit(BATCHES_PER_STEP)
                .<Callable<Double>>mapToObj(seed -> () -> backward(seed))
                .toList();
        return inParallel(batches).stream().mapToDouble(Double::doubleValue).sum() / BATCHES_PER_STEP;
    }

    /** PyTorch adds to a parameter's gradient under a lock, so batches may run side by side. */
    @SuppressWarnings("try")
    private double backward(long seed) {
        try (NDScope ignored = new NDScope()) {
            NDArray loss = model.loss(sampler.sample(seed));
            gradients.backward(loss);
            return loss.getFloat();
        }
    }

    private <T> List<T> inParallel(List<Callable<T>> tasks) throws InterruptedException {
        List<T> results = new ArrayList<>();
        for (Future<T> task : workers.invokeAll(tasks)) {
            try {
                results.add(task.get());
            } catch (ExecutionException e) {
                throw new IllegalStateException("a training thread failed", e);
            }
        }
        return results;
    }
}
