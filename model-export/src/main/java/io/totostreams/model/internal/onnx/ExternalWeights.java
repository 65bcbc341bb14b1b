package io.totostreams.model.internal.onnx;

import ai.onnx.proto.OnnxMl.TensorProto;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * The weights file beside a graph, which keeps the graph under protobuf's 2 GiB limit. Building the graph only reserves
 * places in it; they are then filled one tensor at a time. Matrices are stored [in, out], as MatMul wants them.
 */
final class ExternalWeights {
    private static final long ALIGNMENT = 4096;

    /** The layers, and the large half of the embedding. The raw patch and the head need all their digits. */
    private static final Pattern QUANTIZED = Pattern.compile("transformer\\.layers\\.|^patch_proj\\.linear2");

    private static final String SCALES = ".scales";

    private final Architecture model;
    private final Precision precision;
    private final Map<String, List<Long>> shapes;
    private final Map<String, Long> offsets = new LinkedHashMap<>();
    private long size;

    ExternalWeights(Architecture model, Precision precision) {
        this.precision = precision;
        this.model = model;
        this.shapes = model.parameterShapes();
    }

    /** Named after its content, so that a graph can never be loaded with another export's weights. */
    String fileName() {
        return "weights-" + model.checkpoint().digest().substring(0, 8) + (precision == Precision.INT8 ? "-int8" : "")
                + ".bin";
    }

    long size() {
        return size;
    }

    boolean has(String name) {
        return shapes.containsKey(name);
    }

    boolean isQuantized(String name) {
        return precision == Precision.INT8
                && QUANTIZED.matcher(name).find()
                && Objects.requireNonNull(shapes.get(name)).size() == 2;
    }

    TensorProto.Builder reference(String name) {
        List<Long> shape = Objects.requireNonNull(shapes.get(name), name);
        long[] axes = shape.size() == 2 ? new long[] {shape.get(1), shape.get(0)} : new long[] {shape.get(0)};
        return isQuantized(name)
                ? reserve(name, TensorProto.DataType.INT8, Byte.BYTES, axes)
                : reserve(name, TensorProto.DataType.FLOAT, Float.BYTES, axes);
    }

    /** Those of a quantized matrix. */
    TensorProto.Builder scales(String matrix) {
        return reserve(
                matrix + SCALES,
                TensorProto.DataType.FLOAT,
                Float.BYTES,
                Objects.requireNonNull(shapes.get(matrix)).get(0));
    }

    private TensorProto.Builder reserve(String name, TensorProto.DataType type, int bytesEach, long... axes) {
        long offset = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
        long length = Arrays.stream(axes).reduce(bytesEach, Math::multiplyExact);
        offsets.put(name, offset);
        size = offset + length;
        TensorProto.Builder tensor =
                GraphBuilder.tensor(name, type, axes).setDataLocation(TensorProto.DataLocation.EXTERNAL);
        tensor.addExternalDataBuilder().setKey("location").setValue(fileName());
        tensor.addExternalDataBuilder().setKey("offset").setValue(Long.toString(offset));
        tensor.addExternalDataBuilder().setKey("length").setValue(Long.toString(length));
        return tensor;
    }

    void writeTo(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE);
                Progress progress = new Progress("exporting (MiB)", size >> 20)) {
            for (Map.Entry<String, Long> place : offsets.entrySet()) {
                ByteBuffer bytes = bytes(place.getKey());
                channel.position(place.getValue());
                while (bytes.hasRemaining()) {
                    channel.write(bytes);
                }
                progress.report(channel.position() >> 20);
            }
        }
    }

    private ByteBuffer bytes(String name) {
        if (name.endsWith(SCALES)) {
            float[] scales = Quantized.of(model.folded(name.substring(0, name.length() - SCALES.length())))
                    .scales();
            return transposed(new Tensor(List.of((long) scales.length), scales));
        }
        return isQuantized(name)
                ? ByteBuffer.wrap(Quantized.of(model.folded(name)).levels())
                : transposed(model.folded(name));
    }

    private static ByteBuffer transposed(Tensor tensor) {
        float[] values = tensor.values();
        int rows = Math.toIntExact(tensor.shape().get(0));
        int columns = values.length / rows;
        ByteBuffer bytes = ByteBuffer.allocate(values.length * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (int column = 0; column < columns; column++) {
            for (int row = 0; row < rows; row++) {
                bytes.putFloat(values[row * columns + column]);
            }
        }
        return bytes.flip();
    }
}
