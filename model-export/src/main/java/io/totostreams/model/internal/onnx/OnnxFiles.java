package io.totostreams.model.internal.onnx;

import ai.onnx.proto.OnnxMl.GraphProto;
import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.TensorProto;
import com.google.protobuf.CodedInputStream;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.WireFormat;
import io.totostreams.core.internal.io.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;

/** Looks into an ONNX file without holding its weights in memory. */
public final class OnnxFiles {
    /** From the model to where each of its weights is. */
    private static final int[] PATH = {
        ModelProto.GRAPH_FIELD_NUMBER, GraphProto.INITIALIZER_FIELD_NUMBER, TensorProto.EXTERNAL_DATA_FIELD_NUMBER
    };

    private OnnxFiles() {}

    /** False for a file that is not ONNX at all, which the runtime explains better. */
    public static boolean hasExternalData(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            return reaches(CodedInputStream.newInstance(in), 0);
        } catch (InvalidProtocolBufferException e) {
            return false;
        } catch (IOException e) {
            throw FileErrors.cannotRead(file, e);
        }
    }

    private static boolean reaches(CodedInputStream message, int depth) throws IOException {
        for (int tag = message.readTag(); tag != 0; tag = message.readTag()) {
            if (WireFormat.getTagFieldNumber(tag) != PATH[depth]) {
                message.skipField(tag);
                continue;
            }
            int outer = message.pushLimit(message.readRawVarint32());
            if (depth == PATH.length - 1 || reaches(message, depth + 1)) {
                return true;
            }
            message.popLimit(outer);
        }
        return false;
    }
}
