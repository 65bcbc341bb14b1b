package io.totostreams.pipeline.internal.config;

import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.model.internal.onnx.Precision;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Which model runs, and on what.
 *
 * @param threads null leaves the choice to the caller
 * @param memoryBudget for the KV cache, in bytes
 */
public record Inference(
        String model,
        Device device,
        Precision precision,
        @Nullable Integer threads,
        long memoryBudget) {
    private static final Setting<String> MODEL = new Setting<>(
            "model",
            "starter",
            Values::text,
            "`starter`, or any other [model](models.md). A [published](publishing.md) one outranks it.");
    private static final Setting<Device> DEVICE =
            new Setting<>("device", "auto", Values.oneOf(Device.class), "`auto`, `cpu` or [`cuda`](models.md#cuda).");
    private static final Setting<Precision> PRECISION = new Setting<>(
            "precision",
            "fp32",
            Values.oneOf(Precision.class),
            "`fp32`, or [`int8`](performance.md#int8) to save memory with a large model.");
    private static final Setting<Integer> THREADS = new Setting<>(
            "inferenceThreads",
            null,
            Values.integer(1, 1024),
            "Threads for one call of the model. By default, the cores divided by `kafka.num.stream.threads`.");
    private static final Setting<Long> MEMORY_BUDGET = new Setting<>(
            "memoryBudget",
            "1GiB",
            Values::bytes,
            "Memory outside the heap in which the model keeps its work on earlier steps, so that a forecast pays only for new ones. `0` turns that off.");

    static final List<Setting<?>> KEYS = List.of(MODEL, DEVICE, PRECISION, THREADS, MEMORY_BUDGET);

    static Inference of(Section section) {
        return new Inference(
                section.get(MODEL),
                section.get(DEVICE),
                section.get(PRECISION),
                section.find(THREADS),
                section.get(MEMORY_BUDGET));
    }

    /** {@code callers} is how many threads will call the model at once; by default they share the cores. */
    public Compute compute(int callers) {
        int share = Math.max(1, Runtime.getRuntime().availableProcessors() / callers);
        return new Compute(device, precision, Objects.requireNonNullElse(threads, share));
    }
}
