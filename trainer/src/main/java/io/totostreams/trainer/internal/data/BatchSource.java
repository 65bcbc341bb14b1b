package io.totostreams.trainer.internal.data;

/** Draws fine-tuning batches from users' own groups. The same seed gives the same batch, on any thread. */
public interface BatchSource {
    Batch training(long seed);

    /** Judged on the validation steps alone. */
    Batch validation(long seed);
}
