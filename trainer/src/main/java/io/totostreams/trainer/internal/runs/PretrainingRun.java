package io.totostreams.trainer.internal.runs;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.trainer.internal.pretrain.Pretrainer;
import io.totostreams.trainer.internal.pretrain.Pretraining;
import java.io.PrintWriter;
import java.util.Locale;

/** One pretraining run as its user sees it. */
public final class PretrainingRun {
    private int stepsDone;
    private int stepsSeen;
    private double recentLoss;

    public void run(Pretraining plan, boolean resume, PrintWriter out) throws InterruptedException {
        try (Progress progress = new Progress("training", plan.effort().steps())) {
            Pretrainer.run(plan, resume, (step, loss) -> {
                stepsDone = step;
                recentLoss += (loss - recentLoss) / Math.min(++stepsSeen, 100);
                progress.report(step, String.format(Locale.ROOT, "loss %.4f", recentLoss));
                return !Interrupts.requested();
            });
        }
        out.printf(
                Locale.ROOT,
                "wrote %s after %d of %d steps; loss %.4f%n",
                plan.out(),
                stepsDone,
                plan.effort().steps(),
                recentLoss);
        Interrupts.check();
    }
}
