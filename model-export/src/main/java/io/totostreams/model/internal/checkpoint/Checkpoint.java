package io.totostreams.model.internal.checkpoint;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.core.internal.io.Digests;
import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.model.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * A model's config and weights, whatever its architecture.
 *
 * @param name what forecasts call it
 * @param location where it is, for error messages
 * @param digest SHA-256 of its content, in hex
 */
public record Checkpoint(String name, String location, String digest, JsonNode config, TensorSource tensors) {
    public static final String CONFIG_FILE = "config.json";
    public static final String WEIGHTS_FILE = "model.safetensors";
    public static final String INDEX_FILE = WEIGHTS_FILE + ".index.json";

    public static final String COVARIATES = "covariates";
    public static final String TUNING = "tuning";

    /**
     * What our trainer notes about a checkpoint. Toto 1.0's official loader refuses a config with keys that it does not
     * know, so these are stored as JSON in the metadata of the weights, and join the config when it is read.
     */
    static final List<String> NOTES = List.of(COVARIATES, TUNING);

    /** Opens a folder in the official layout, sharded or not. */
    public static Checkpoint open(String name, Path folder) {
        JsonNode config = JsonFiles.read(folder.resolve(CONFIG_FILE));
        Path index = folder.resolve(INDEX_FILE);
        TensorSource tensors =
                Files.exists(index) ? new Shards(index) : new SafetensorsFile(folder.resolve(WEIGHTS_FILE));
        if (tensors instanceof SafetensorsFile file && config instanceof ObjectNode keys) {
            NOTES.forEach(key -> file.note(key).ifPresent(note -> keys.set(key, note)));
        }
        return new Checkpoint(name, folder.toString(), digest(folder), config, tensors);
    }

    /** The config and the weights files that a folder should hold. As in the official loader, an index wins. */
    public static List<Path> files(Path folder) {
        Path index = folder.resolve(INDEX_FILE);
        List<String> weights = Files.exists(index) ? Shards.fileNames(index) : List.of(WEIGHTS_FILE);
        return Stream.concat(Stream.of(CONFIG_FILE), weights.stream())
                .map(folder::resolve)
                .toList();
    }

    /** Refuses a tensor that is missing, misshapen, or extra and not {@code ignored}. */
    public void checkShapes(Map<String, List<Long>> expected, Predicate<String> ignored) {
        Map<String, List<Long>> found = new LinkedHashMap<>(tensors.shapes());
        expected.forEach((tensor, shape) -> {
            List<Long> actual = found.remove(tensor);
            if (!shape.equals(actual)) {
                String state = actual == null ? " is missing" : " has shape " + actual;
                throw mismatch(tensor + state + ", but the config calls for shape " + shape);
            }
        });
        found.keySet().removeIf(ignored);
        if (!found.isEmpty()) {
            throw mismatch(found.keySet().iterator().next() + " has no place in the config's architecture");
        }
    }

    private BadInputException mismatch(String cause) {
        return new BadInputException("cannot use the safetensors of " + location + ": tensor " + cause);
    }

    /** The name and the start of the digest, such as {@code starter@3fa9c1d2}. */
    public String id() {
        return name + "@" + digest.substring(0, 8);
    }

    public static String digest(Path folder) {
        return Digests.sha256Of(files(folder));
    }
}
