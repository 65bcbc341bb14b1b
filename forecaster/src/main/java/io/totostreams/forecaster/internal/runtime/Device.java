package io.totostreams.forecaster.internal.runtime;

/** Where a network runs. */
public enum Device {
    /** The first GPU if the model loads on it, and otherwise the CPU. */
    AUTO,
    CPU,
    CUDA
}
