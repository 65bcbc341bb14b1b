package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.NDScope;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.GradientCollector;
import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.checkpoint.TensorSource;
import io.totostreams.trainer.internal.data.Batch;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Supplier;

/**
 * A model's parameters in PyTorch, with their optimisers and a running average of their recent values. Batches run side
 * by side on its threads. One at a time in a process, as PyTorch allows one gradient collector.
 */
public final class Learner implements AutoCloseable {
    private final TrainableModel model;
    private final NDManager manager;
    private final GradientCollector gradients;
    private final ExecutorService workers;
    private final Map<String, Optimizer> optimizers = new LinkedHashMap<>();
    private final TorchOps current;
    private final TorchOps averaged;

    public Learner(TrainableModel model, BiFunction<String, Tensor, Optimizer.Rule> rules, Device device, int threads) {
        this.model = model;
        this.manager = Torch.manager(device);
        this.current = new TorchOps(manager, new LinkedHashMap<>());
        this.averaged = new TorchOps(manager, new LinkedHashMap<>());
        model.initial().forEach((name, tensor) -> {
            NDArray parameter = manager.create(tensor.values(), new Shape(tensor.shape()));
            averaged.parameters().put(name, parameter.duplicate());
            parameter.setRequiresGradient(true);
            current.parameters().put(name, parameter);
            optimizers.put(name, new Optimizer(parameter, averaged.parameter(name), rules.apply(name, tensor)));
        });
        model.frozen().forEach((name, tensor) -> {
            NDArray parameter = manager.create(tensor.values(), new Shape(tensor.shape()));
            current.parameters().put(name, parameter);
            averaged.parameters().put(name, parameter);
        });
        this.gradients = manager.getEngine().newGradientCollector();
        this.workers = Executors.newFixedThreadPool(manager.getDevice().isGpu() ? 1 : threads);
    }

    /**
     * Learns from some batches, and returns their mean loss.
     *
     * @param step counts from 1
     * @param rate the share of the peak learning rate
     * @param averaging how far the average moves towards the new parameters; with 1 it is a copy of them
     */
    public double step(List<Supplier<Batch>> batches, int step, double rate, double averaging)
            throws InterruptedException {
        // PyTorch adds to a parameter's gradient under a lock.
        double loss = meanLoss(batches, current, gradients::backward);
        if (Double.isFinite(loss)) {
            inParallel(optimizers.values().stream()
                    .map(optimizer -> Executors.callable(() -> optimizer.step(step, rate, averaging)))
                    .toList());
        }
        return loss;
    }

    /** The mean loss of the averaged parameters. */
    public double judge(List<Supplier<Batch>> batches) throws InterruptedException {
        return meanLoss(batches, averaged, loss -> {});
    }

    /** Writes the averaged parameters as a checkpoint. */
    public void save(Path folder, JsonNode config) {
        Map<String, NDArray> trained = new LinkedHashMap<>(averaged.parameters());
        trained.keySet().retainAll(optimizers.keySet());
        CheckpointWriter.write(folder, config, model.stored(toTensors(trained)));
    }

    /** All that training needs to go on exactly as if it had not stopped. */
    public Map<String, Tensor> state() {
        return toTensors(arrays());
    }

    @SuppressWarnings("try")
    public void restore(TensorSource state) {
        arrays().forEach((name, array) -> {
            try (NDScope ignored = new NDScope()) {
                array.stopGradient()
                        .muli(0)
                        .addi(manager.create(state.read(name).values(), array.getShape()));
            }
        });
    }

    @Override
    public void close() {
        workers.shutdown();
        gradients.close();
        manager.close();
    }

    private Map<String, NDArray> arrays() {
        Map<String, NDArray> arrays = new LinkedHashMap<>();
        optimizers.forEach(
                (name, optimizer) -> optimizer.state().forEach((part, array) -> arrays.put(part + "." + name, array)));
        return arrays;
    }

    private static Map<String, Tensor> toTensors(Map<String, NDArray> arrays) {
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        arrays.forEach((name, array) -> tensors.put(
                name,
                new Tensor(Arrays.stream(array.getShape().getShape()).boxed().toList(), array.toFloatArray())));
        return tensors;
    }

    @SuppressWarnings("try")
    private double meanLoss(List<Supplier<Batch>> batches, TorchOps ops, Consumer<NDArray> then)
            throws InterruptedException {
        List<Callable<Double>> tasks = batches.stream()
                .<Callable<Double>>map(batch -> () -> {
                    try (NDScope ignored = new NDScope()) {
                        NDArray loss = model.loss(ops, batch.get());
                        then.accept(loss);
                        return (double) loss.getFloat();
                    }
                })
                .toList();
        return inParallel(tasks).stream().mapToDouble(Double::doubleValue).sum() / batches.size();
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
