package io.totostreams.model.internal.checkpoint;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.model.BadInputException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Tensors spread over the safetensors files that an index lists. */
public final class Shards implements TensorSource {
    private final Map<String, SafetensorsFile> homes = new LinkedHashMap<>();
    private final Map<String, List<Long>> shapes = new LinkedHashMap<>();

    Shards(Path index) {
        for (String name : fileNames(index)) {
            SafetensorsFile shard = new SafetensorsFile(index.resolveSibling(name));
            shard.shapes().forEach((tensor, shape) -> {
                if (homes.put(tensor, shard) != null) {
                    throw new BadInputException("cannot use " + index + ": tensor " + tensor + " is in two shards");
                }
                shapes.put(tensor, shape);
            });
        }
    }

    /** The shards' names, which cannot lead out of the index's folder. */
    public static List<String> fileNames(Path index) {
        List<String> names = JsonFiles.read(index)
                .path("weight_map")
                .valueStream()
                .map(JsonNode::asText)
                .distinct()
                .sorted()
                .toList();
        if (names.isEmpty() || !names.stream().allMatch(name -> name.matches("\\w[\\w.-]*"))) {
            throw new BadInputException(
                    "cannot use " + index + ": its weight_map must name files beside it, but names " + names);
        }
        return names;
    }

    @Override
    public Map<String, List<Long>> shapes() {
        return shapes;
    }

    @Override
    public Tensor read(String name) {
        return Objects.requireNonNull(homes.get(name), name).read(name);
    }
}
