package io.totostreams.model.internal.onnx;

import static ai.onnx.proto.OnnxMl.TensorProto.DataType.FLOAT;
import static ai.onnx.proto.OnnxMl.TensorProto.DataType.INT64;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import io.totostreams.core.internal.io.CacheFolder;
import io.totostreams.core.internal.io.Digests;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.Folders;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.network.Dimensions;
import io.totostreams.model.internal.network.KeyValue;
import io.totostreams.model.internal.network.Pass;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A model as an ONNX graph, with the KV cache as inputs and outputs. */
public final class OnnxExport {
    private static final String GRAPH_FILE = "model.onnx";

    private final ExternalWeights weights;
    private final byte[] graphFile;

    public OnnxExport(Architecture model) {
        this(model, Precision.FP32);
    }

    /** Builds the graph, which reads no weights. */
    public OnnxExport(Architecture model, Precision precision) {
        weights = new ExternalWeights(model, precision);
        ModelProto.Builder proto = graph(model, weights, precision).model("toto");
        Checkpoint checkpoint = model.checkpoint();
        proto.addMetadataPropsBuilder().setKey("model").setValue(checkpoint.id());
        proto.addMetadataPropsBuilder().setKey("sha256").setValue(checkpoint.digest());
        proto.addMetadataPropsBuilder()
                .setKey("config")
                .setValue(checkpoint.config().toString());
        graphFile = proto.build().toByteArray();
    }

    public long weightBytes() {
        return weights.size();
    }

    /** Writes the weights first and the graph last, so that a folder with a graph is whole. Returns the graph. */
    public Path writeTo(Path folder) {
        try (PendingFile data = new PendingFile(folder.resolve(weights.fileName()))) {
            weights.writeTo(data.path());
            data.commit();
            PendingFile.write(folder.resolve(GRAPH_FILE), graphFile);
            return folder.resolve(GRAPH_FILE);
        } catch (IOException e) {
            throw FileErrors.cannotWrite(folder, e);
        }
    }

    /** The graph in the cache folder, written on first use. Its key covers the weights and the graph itself. */
    public Path cached() {
        Path folder = cacheFolder();
        boolean whole = folder.resolve(GRAPH_FILE).toFile().length() == graphFile.length
                && folder.resolve(weights.fileName()).toFile().length() == weights.size();
        return whole ? folder.resolve(GRAPH_FILE) : writeTo(folder);
    }

    /** For a model that will not be used again. A network that is already open is unharmed. */
    public void evict() {
        Folders.delete(cacheFolder());
    }

    private Path cacheFolder() {
        String key = Digests.sha256Of(graphFile).substring(0, 32);
        return CacheFolder.root().resolve("onnx").resolve(key);
    }

    private static GraphBuilder graph(Architecture model, ExternalWeights weights, Precision precision) {
        Dimensions sizes = model.dimensions();
        GraphBuilder graph = new GraphBuilder();
        OnnxOps ops = new OnnxOps(graph, weights, precision.hasHalfCache() ? DataType.FLOAT16 : FLOAT);
        Pass<String> pass = new Pass<>(
                graph.input(Signature.PATCHES, FLOAT, "rows", "tokens", sizes.features()),
                graph.cast(graph.input(Signature.GROUP_IDS, INT64, "rows", "tokens"), FLOAT),
                graph.cast(graph.input(Signature.POSITIONS, INT64, "rows", "tokens"), FLOAT),
                graph.input(Signature.READOUT, FLOAT, "read"),
                pastInputs(ops, sizes));
        Pass.Result<String> result = model.run(ops, pass);
        graph.output(
                Signature.PREDICTIONS,
                result.predictions(),
                FLOAT,
                "rows",
                "read",
                model.stepsPredicted(),
                sizes.outputsPerStep());
        int tensor = 0;
        for (KeyValue<String> layer : result.present()) {
            presentOutput(ops, tensor++, layer.keys(), sizes.heads(), sizes.keyWidth());
            presentOutput(ops, tensor++, layer.values(), sizes.heads(), sizes.valueWidth());
        }
        return graph;
    }

    private static Pass.Past<String> pastInputs(OnnxOps ops, Dimensions sizes) {
        String visible = ops.graph().input(Signature.PAST_MASK, FLOAT, "rows", "one_or_tokens", "past");
        List<KeyValue<String>> layers = new ArrayList<>();
        for (int tensor = 0; tensor < 2 * sizes.timeLayers(); tensor += 2) {
            layers.add(new KeyValue<>(
                    pastInput(ops, tensor, sizes.heads(), sizes.keyWidth()),
                    pastInput(ops, tensor + 1, sizes.heads(), sizes.valueWidth())));
        }
        return new Pass.Past<>(visible, layers);
    }

    private static String pastInput(OnnxOps ops, int tensor, int heads, int width) {
        return ops.fromCache(ops.graph().input(Signature.past(tensor), ops.cacheType(), "rows", heads, "past", width));
    }

    private static void presentOutput(OnnxOps ops, int tensor, String value, int heads, int width) {
        ops.graph()
                .output(Signature.present(tensor), ops.toCache(value), ops.cacheType(), "rows", heads, "tokens", width);
    }
}
