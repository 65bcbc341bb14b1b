package io.totostreams.model.internal.checkpoint;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.io.FileErrors;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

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

    /** Opens a folder in the official layout. */
    public static Checkpoint open(String name, Path folder) {
        Path config = folder.resolve(CONFIG_FILE);
        Path weights = folder.resolve(WEIGHTS_FILE);
        JsonNode settings = readConfig(config);
        TensorSource tensors = new SafetensorsFile(weights);
        return new Checkpoint(name, folder.toString(), digest(config, weights), settings, tensors);
    }

    /** The name and the start of the digest, such as {@code starter@3fa9c1d2}. */
    public String id() {
        return name + "@" + digest.substring(0, 8);
    }

    public static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has SHA-256", e);
        }
    }

    private static JsonNode readConfig(Path file) {
        try (InputStream in = Files.newInputStream(file)) {
            return new ObjectMapper().readTree(in);
        } catch (JacksonException e) {
            throw new BadInputException(file + " is not valid JSON: " + e.getOriginalMessage(), e);
        } catch (IOException e) {
            throw FileErrors.cannotRead(file, e);
        }
    }

    private static String digest(Path... files) {
        MessageDigest digest = sha256();
        for (Path file : files) {
            try {
                Files.copy(file, new DigestOutputStream(OutputStream.nullOutputStream(), digest));
            } catch (IOException e) {
                throw FileErrors.cannotRead(file, e);
            }
        }
        return HexFormat.of().formatHex(digest.digest());
    }
}
