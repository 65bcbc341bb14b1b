package io.totostreams.forecaster.internal.runtime;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDList;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.DataType;
import ai.djl.ndarray.types.Shape;
import ai.djl.training.ParameterStore;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.model.internal.onnx.Signature;
import java.nio.Buffer;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.util.List;
import java.util.stream.IntStream;

/** A model loaded into ONNX Runtime. Several threads may run it at once. */
public final class Network implements AutoCloseable {
    private final Architecture model;
    private final Dimensions dimensions;
    private final Precision precision;
    private final DataType cacheType;
    private final CacheShape cacheShape;
    private final long weightBytes;
    private final Sessions.Session session;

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
     * @param predictions [rows, readout, patch size, outputs for each step]
     * @param present the keys and values of the call's own tokens, or no tensors if they were not asked for
     */
    public record Output(float[] predictions, CacheTensors present) {}

    /** Exports the model if this is its first use. */
    public Network(Architecture model, Compute compute) {
        this.model = model;
        this.dimensions = model.dimensions();
        this.precision = compute.precision();
        this.cacheType = precision.hasHalfCache() ? DataType.FLOAT16 : DataType.FLOAT32;
        this.cacheShape = new CacheShape(
                dimensions.timeLayers(),
                dimensions.heads(),
                dimensions.keyWidth(),
                dimensions.valueWidth(),
                cacheType.getNumOfBytes());
        this.weightBytes = model.parameterCount() * (precision == Precision.INT8 ? Byte.BYTES : Float.BYTES);
        this.session = Sessions.open(model, compute);
    }

    /** What forecasts call this model. */
    public String id() {
        return model.checkpoint().id();
    }

    public Architecture model() {
        return model;
    }

    public Device device() {
        return session.device();
    }

    public Precision precision() {
        return precision;
    }

    public Dimensions dimensions() {
        return dimensions;
    }

    public int patchSize() {
        return dimensions.patchSize();
    }

    public CacheShape cacheShape() {
        return cacheShape;
    }

    /** Roughly. */
    public long weightBytes() {
        return weightBytes;
    }

    public Output run(Input input, boolean wantPresent) {
        try (NDManager call = session.model().getNDManager().newSubManager()) {
            NDList outputs =
                    session.model().getBlock().forward(new ParameterStore(call, false), tensors(call, input), false);
            List<ByteBuffer> present = IntStream.range(0, wantPresent ? cacheShape.tensors() : 0)
                    .mapToObj(t -> outputs.get(Signature.present(t)).toByteBuffer())
                    .toList();
            float[] predictions = outputs.get(Signature.PREDICTIONS).toFloatArray();
            for (float prediction : predictions) {
                if (!Float.isFinite(prediction)) {
                    throw new BadInputException("the model " + id() + " predicted " + prediction);
                }
            }
            return new Output(predictions, new CacheTensors(cacheShape, input.tokens(), present));
        }
    }

    private NDList tensors(NDManager call, Input input) {
        int rows = input.rows();
        int past = input.past().tokens();
        int maskRows = input.pastMask().remaining() > rows * past ? input.tokens() : 1;
        NDList tensors = new NDList(
                tensor(call, Signature.PATCHES, input.patches(), rows, input.tokens(), dimensions.features()),
                tensor(call, Signature.GROUP_IDS, input.groups(), rows, input.tokens()),
                tensor(call, Signature.POSITIONS, input.positions(), rows, input.tokens()),
                tensor(call, Signature.READOUT, FloatBuffer.allocate(input.readout()), input.readout()),
                tensor(call, Signature.PAST_MASK, input.pastMask(), rows, maskRows, past));
        for (int t = 0; t < cacheShape.tensors(); t++) {
            ByteBuffer data = input.past().tensors().get(t);
            Shape shape = new Shape(rows, cacheShape.heads(), past, cacheShape.width(t));
            tensors.add(named(Signature.past(t), call.create(data, shape, cacheType)));
        }
        return tensors;
    }

    private static NDArray tensor(NDManager call, String name, Buffer data, long... shape) {
        return named(name, call.create(data, new Shape(shape), DataType.fromBuffer(data)));
    }

    private static NDArray named(String name, NDArray array) {
        array.setName(name);
        return array;
    }

    @Override
    public void close() {
        session.close();
    }
}
