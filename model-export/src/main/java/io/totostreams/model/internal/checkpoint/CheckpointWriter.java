package io.totostreams.model.internal.checkpoint;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.model.internal.io.FileErrors;
import io.totostreams.model.internal.io.PendingFile;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;

/** Writes a model folder in the official layout. */
public final class CheckpointWriter {
    private static final ObjectMapper JSON = new ObjectMapper();

    private CheckpointWriter() {}

    public static void write(Path folder, JsonNode config, Map<String, Tensor> tensors) {
        try {
            PendingFile.write(folder.resolve(Checkpoint.WEIGHTS_FILE), safetensors(tensors));
            PendingFile.write(
                    folder.resolve(Checkpoint.CONFIG_FILE),
                    (config.toPrettyString() + "\n").getBytes(StandardCharsets.UTF_8));
        } catch (IOException e) {
            throw FileErrors.cannotWrite(folder, e);
        }
    }

    private static byte[] safetensors(Map<String, Tensor> tensors) throws IOException {
        ObjectNode header = JSON.createObjectNode();
        header.putObject("__metadata__").put("format", "pt");
        long offset = 0;
        for (Map.Entry<String, Tensor> tensor : tensors.entrySet()) {
            ObjectNode entry = header.putObject(tensor.getKey()).put("dtype", FloatFormat.F32.name());
            tensor.getValue().shape().forEach(entry.putArray("shape")::add);
            long end = offset + (long) tensor.getValue().values().length * Float.BYTES;
            entry.putArray("data_offsets").add(offset).add(end);
            offset = end;
        }
        // Spaces pad the header so that the data is aligned for readers that map it.
        byte[] json = JSON.writeValueAsBytes(header);
        byte[] padded = Arrays.copyOf(json, (json.length + 7) / 8 * 8);
        Arrays.fill(padded, json.length, padded.length, (byte) ' ');

        ByteBuffer file = ByteBuffer.allocate(Math.toIntExact(Long.BYTES + padded.length + offset))
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(padded.length)
                .put(padded);
        for (Tensor tensor : tensors.values()) {
            for (float value : tensor.values()) {
                file.putFloat(value);
            }
        }
        return file.array();
    }
}
