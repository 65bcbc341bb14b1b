package io.totostreams.trainer.internal.finetune;

import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.trainer.internal.data.Split;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;

/**
 * What to fine-tune, and on what.
 *
 * @param covariates the groups' covariates that the model should learn
 */
public record Tuning(
        Architecture base, List<Split> splits, List<String> covariates, Cadence cadence, Effort effort, Path out) {

    /**
     * How hard to try. Training ends at either limit, or sooner if it stops gaining.
     *
     * @param rate a multiple of the usual learning rate
     */
    public record Effort(int steps, Duration timeLimit, double rate, long seed, Device device, int threads) {
        public static final int DEFAULT_STEPS = 2000;

        public Effort withSeed(long other) {
            return new Effort(steps, timeLimit, rate, other, device, threads);
        }

        public static int defaultThreads() {
            return Math.min(FineTuner.BATCHES_PER_STEP, Runtime.getRuntime().availableProcessors());
        }
    }

    /** What must be the same for a stopped run to go on. */
    String identity() {
        long data = splits.stream()
                .flatMap(split -> split.group().series().values().stream())
                .mapToLong(SteppedSeries::contentHash)
                .reduce(0, (hash, next) -> 31 * hash + next);
        return "model " + base.checkpoint().id() + ", covariates " + covariates + ", context " + cadence.context()
                + ", horizon " + cadence.horizon() + ", seed " + effort.seed() + ", data " + Long.toHexString(data);
    }
}
