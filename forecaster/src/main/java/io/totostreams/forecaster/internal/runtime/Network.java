package io.totostreams.forecaster.internal.runtime;

import ai.djl.Device;
import ai.djl.MalformedModelException;
import ai.djl.Model;
import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.ParameterStore;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession.SessionOptions;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.onnx.OnnxExport;
import io.totostreams.model.internal.onnx.Signature;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.model.internal.toto2.Toto2Model;
import java.io.IOException;
import java.nio.Buffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** A model loaded into ONNX Runtime. Several threads may run it at once. */
public final class Network implements AutoCloseable {
    private final String id;
    private final Toto2Config config;
    private final CacheShape cacheShape;
    private final Model session;

    /**
     * One call's input, as {@link io.totostreams.model.internal.network.Pass} describes it. The runtime reads direct
     * buffers in place, and copies others.
     */
    public record Input(
            int rows,
            int tokens,
            int readout,
            FloatBuffer patches,
            LongBuffer groups,
            LongBuffer positions,
            FloatBuffer pastMask,
            CacheTensors past) {}

    /**
     * One call's output.
     *
     * @param predictions [rows, readout, patch size, quantiles]
     * @param present the keys and values of the call's own tokens, or no tensors if they were not asked for
     */
    public record Output(float[] predictions, CacheTensors present) {}

    /** Exports the model if this is its first use. Each call computes on {@code threads} threads. */
    public Network(Toto2Model model, int threads) {
        this.id = model.checkpoint().id();
        this.config = model.config();
        Toto2Config.Heads heads = config.heads();
        this.cacheShape = new CacheShape(config.timeLayers(), heads.keyValues(), heads.keyWidth(), heads.valueWidth());
        Path graph = new OnnxExport(model).cached();
        this.session = Engines.get("OnnxRuntime").newModel(id, Device.cpu());
        try (SessionOptions options = new SessionOptions()) {
            options.setIntraOpNumThreads(threads);
            // Shapes change from call to call, and threads that spin between calls would starve the stream's.
            options.setMemoryPatternOptimization(false);
            options.addConfigEntry("session.force_spinning_stop", "1");
            session.load(graph, null, Map.of("sessionOptions", options));
        } catch (IOException | MalformedModelException | OrtException e) {
            session.close();
            Throwable cause = e.getCause() == null ? e : e.getCause();
            throw new BadInputException("ONNX Runtime cannot load " + graph + ": " + cause.getMessage(), e);
        }
    }

    /** What forecasts call this model. */
    public String id() {
        return id;
    }

    public int patchSize() {
        return config.patchSize();
    }

    public Toto2Config config() {
        return config;
    }

    public CacheShape cacheShape() {
        return cacheShape;
    }

    public Output run(Input input, boolean wantPresent) {
        try (NDManager call = session.getNDManager().newSubManager()) {
            NDList outputs = session.getBlock().forward(new ParameterStore(call, false), tensors(call, input), false);
            List<FloatBuffer> present = IntStream.range(0, wantPresent ? cacheShape.tensors() : 0)
                    .mapToObj(t ->
                            outputs.get(Signature.present(t)).toByteBuffer().asFloatBuffer())
                    .toList();
            return new Output(
                    outputs.get(Signature.QUANTILES).toFloatArray(),
                    new CacheTensors(cacheShape, input.tokens(), present));
        }
    }

    private NDList tensors(NDManager call, Input input) {
        int rows = input.rows();
        int past = input.past().tokens();
        NDList tensors = new NDList(
                tensor(call, Signature.PATCHES, input.patches(), rows, input.tokens(), 2L * patchSize()),
                tensor(call, Signature.GROUP_IDS, input.groups(), rows, input.tokens()),
                tensor(call, Signature.POSITIONS, input.positions(), rows, input.tokens()),
                tensor(call, Signature.READOUT, FloatBuffer.allocate(input.readout()), input.readout()),
                tensor(call, Signature.PAST_MASK, input.pastMask(), rows, past));
        for (int t = 0; t < cacheShape.tensors(); t++) {
            FloatBuffer data = input.past().tensors().get(t);
            tensors.add(tensor(call, Signature.past(t), data, rows, cacheShape.heads(), past, cacheShape.width(t)));
        }
        return tensors;
    }

    private static NDArray tensor(NDManager call, String name, Buffer data, long... shape) {
        NDArray array =
                call.create(data, new Shape(shape), data instanceof LongBuffer ? DataType.INT64 : DataType.FLOAT32);
        array.setName(name);
        return array;
    }

    @Override
    public void close() {
        session.close();
    }
}
