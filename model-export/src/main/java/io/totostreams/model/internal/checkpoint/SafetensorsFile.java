package io.totostreams.model.internal.checkpoint;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.model.BadInputException;
import java.io.DataInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads a safetensors file. Every length is checked against the file before anything is allocated for it. */
public final class SafetensorsFile implements TensorSource {
    static final String METADATA = "__metadata__";

    private static final long MAX_HEADER_BYTES = 100_000_000;
    private static final long LFS_POINTER_START = ByteBuffer.wrap("version ".getBytes(StandardCharsets.US_ASCII))
            .order(ByteOrder.LITTLE_ENDIAN)
            .getLong();
    private static final ObjectMapper JSON = new ObjectMapper().enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);

    private record Entry(FloatFormat format, List<Long> shape, long offset, int bytes) {}

    private final Path path;
    private final Map<String, Entry> entries = new LinkedHashMap<>();

    private final Map<String, String> metadata = new HashMap<>();

    public SafetensorsFile(Path path) {
        this.path = path;
        try (DataInputStream in = new DataInputStream(Files.newInputStream(path))) {
            readHeader(in, Files.size(path));
        } catch (JacksonException e) {
            throw invalid("its header is not valid JSON (" + e.getOriginalMessage() + ")");
        } catch (ArithmeticException e) {
            throw invalid("its header gives a tensor an impossible size");
        } catch (IOException e) {
            throw FileErrors.cannotRead(path, e);
        }
    }

    private void readHeader(DataInputStream in, long fileBytes) throws IOException {
        long headerBytes = Long.reverseBytes(in.readLong());
        if (headerBytes == LFS_POINTER_START) {
            throw invalid("it is a Git LFS pointer, not the weights; run 'git lfs pull'");
        }
        if (headerBytes < 2 || headerBytes > Math.min(MAX_HEADER_BYTES, fileBytes - Long.BYTES)) {
            throw invalid("it is truncated or not a safetensors file (header length " + headerBytes + ")");
        }
        long dataStart = Long.BYTES + headerBytes;
        for (Map.Entry<String, JsonNode> field :
                JSON.readTree(in.readNBytes((int) headerBytes)).properties()) {
            if (field.getKey().equals(METADATA)) {
                field.getValue().forEachEntry((key, text) -> metadata.put(key, text.asText()));
            } else {
                entries.put(field.getKey(), entry(field.getKey(), field.getValue(), dataStart, fileBytes));
            }
        }
        checkCoverage(dataStart, fileBytes);
    }

    /** The format has no checksum, so this is all that shows bytes to have been added or shifted. */
    private void checkCoverage(long dataStart, long fileBytes) {
        long covered = dataStart;
        for (Entry entry : entries.values().stream()
                .sorted(Comparator.comparingLong(Entry::offset).thenComparingInt(Entry::bytes))
                .toList()) {
            if (entry.offset() != covered) {
                throw invalid("its tensors overlap or leave a gap at byte " + covered);
            }
            covered += entry.bytes();
        }
        if (covered != fileBytes) {
            throw invalid("it has " + (fileBytes - covered) + " more bytes than its header accounts for");
        }
    }

    private Entry entry(String name, JsonNode node, long dataStart, long fileBytes) {
        String dtype = node.path("dtype").asText();
        FloatFormat format = Arrays.stream(FloatFormat.values())
                .filter(known -> known.name().equals(dtype))
                .findFirst()
                .orElseThrow(() -> invalid("tensor " + name + " has dtype " + dtype + "; expected F32, F16 or BF16"));
        List<Long> shape = new ArrayList<>();
        node.path("shape").forEach(size -> shape.add(size.asLong(-1)));
        long begin = node.path("data_offsets").path(0).asLong(-1);
        long end = node.path("data_offsets").path(1).asLong(-1);
        if (begin < 0 || end < begin || end - begin != Math.multiplyExact(Tensor.elements(shape), format.bytes)) {
            throw invalid("tensor " + name + " of shape " + shape + " cannot span bytes " + begin + " to " + end);
        }
        if (end > fileBytes - dataStart) {
            throw invalid(
                    "it is truncated: tensor " + name + " ends at byte " + (dataStart + end) + " of " + fileBytes);
        }
        return new Entry(format, List.copyOf(shape), dataStart + begin, Math.toIntExact(end - begin));
    }

    @Override
    public Map<String, List<Long>> shapes() {
        Map<String, List<Long>> shapes = new LinkedHashMap<>();
        entries.forEach((name, entry) -> shapes.put(name, entry.shape()));
        return shapes;
    }

    /** An entry of the metadata that holds JSON. */
    public Optional<JsonNode> note(String key) {
        try {
            return metadata.containsKey(key) ? Optional.of(JSON.readTree(metadata.get(key))) : Optional.empty();
        } catch (JacksonException e) {
            throw invalid("its metadata " + key + " is not valid JSON");
        }
    }

    @Override
    public Tensor read(String name) {
        Entry entry = entries.get(name);
        if (entry == null) {
            throw invalid("it has no tensor " + name);
        }
        try (FileChannel channel = FileChannel.open(path)) {
            ByteBuffer data = channel.map(FileChannel.MapMode.READ_ONLY, entry.offset(), entry.bytes())
                    .order(ByteOrder.LITTLE_ENDIAN);
            float[] values = new float[entry.bytes() / entry.format().bytes];
            for (int i = 0; i < values.length; i++) {
                values[i] = entry.format().next(data);
                if (!Float.isFinite(values[i])) {
                    throw invalid("tensor " + name + " holds " + values[i]);
                }
            }
            return new Tensor(entry.shape(), values);
        } catch (IOException e) {
            throw FileErrors.cannotRead(path, e);
        }
    }

    private BadInputException invalid(String cause) {
        return new BadInputException("cannot use " + path + ": " + cause);
    }
}
