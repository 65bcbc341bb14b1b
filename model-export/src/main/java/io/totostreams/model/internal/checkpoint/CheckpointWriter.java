package io.totostreams.model.internal.checkpoint;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;

/** Writes a model folder in the official layout. */
public final class CheckpointWriter {
    private static final ObjectMapper JSON = new ObjectMapper();

    private CheckpointWriter() {}

    /** Our own {@link Checkpoint#NOTES} go from the config into the metadata of the weights. */
    public static void write(Path folder, JsonNode config, Map<String, Tensor> tensors) {
        ObjectNode official = config.deepCopy();
        Map<String, String> metadata = new LinkedHashMap<>();
        Checkpoint.NOTES.stream()
                .filter(official::has)
                .forEach(key -> metadata.put(key, official.remove(key).toString()));
        writeTensors(folder.resolve(Checkpoint.WEIGHTS_FILE), tensors, metadata);
        try {
            PendingFile.write(
                    folder.resolve(Checkpoint.CONFIG_FILE), (official.toPrettyString() + "\n").getBytes(UTF_8));
            // An index that an earlier model left here would outrank the new weights.
            Files.deleteIfExists(folder.resolve(Checkpoint.INDEX_FILE));
        } catch (IOException e) {
            throw FileErrors.cannotWrite(folder, e);
        }
    }

    public static void writeTensors(Path target, Map<String, Tensor> tensors, Map<String, String> metadata) {
        try (PendingFile file = new PendingFile(target)) {
            try (OutputStream out = Files.newOutputStream(file.path())) {
                out.write(header(tensors, metadata));
                for (Tensor tensor : tensors.values()) {
                    byte[] bytes = new byte[tensor.values().length * Float.BYTES];
                    ByteBuffer.wrap(bytes)
                            .order(ByteOrder.LITTLE_ENDIAN)
                            .asFloatBuffer()
                            .put(tensor.values());
                    out.write(bytes);
                }
            }
            file.commit();
        } catch (IOException e) {
            throw FileErrors.cannotWrite(target, e);
        }
    }

    private static byte[] header(Map<String, Tensor> tensors, Map<String, String> metadata) throws IOException {
        ObjectNode header = JSON.createObjectNode();
        metadata.forEach(header.putObject(SafetensorsFile.METADATA).put("format", "pt")::put);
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
        return ByteBuffer.allocate(Long.BYTES + padded.length)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(padded.length)
                .put(padded)
                .array();
    }
}
