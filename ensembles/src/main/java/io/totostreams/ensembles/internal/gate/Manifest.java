package io.totostreams.ensembles.internal.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import ml.dmlc.xgboost4j.java.Booster;
import ml.dmlc.xgboost4j.java.XGBoost;
import ml.dmlc.xgboost4j.java.XGBoostError;

/** The file of boosters. It can be far larger than the heap, so only the place of each is kept. */
public final class Manifest {
    public static final String FILE = "booster_manifest.json";

    private static final JsonFactory JSON = new JsonFactory();

    private final Path file;
    private final Map<String, Long> offsets = new LinkedHashMap<>();

    Manifest(Path folder) {
        this.file = folder.resolve(FILE);
        try (JsonParser json = JSON.createParser(Files.newInputStream(file))) {
            boolean valid = json.nextToken() == JsonToken.START_OBJECT;
            while (valid && json.nextToken() == JsonToken.FIELD_NAME) {
                // A string that is not asked for is passed over without being held.
                valid = json.nextToken() == JsonToken.VALUE_STRING;
                offsets.put(json.currentName(), json.currentTokenLocation().getByteOffset());
            }
            if (!valid || offsets.containsValue(-1L)) {
                throw new BadInputException(file + " must be UTF-8 JSON that maps each bucket to a booster in base64");
            }
        } catch (JacksonException e) {
            throw new BadInputException(file + " is not valid JSON: " + e.getOriginalMessage(), e);
        } catch (IOException e) {
            throw FileErrors.cannotRead(file, e);
        }
    }

    public static void write(Path folder, Map<String, byte[]> boosters) {
        JsonFiles.write(folder.resolve(FILE), boosters);
    }

    Set<String> buckets() {
        return offsets.keySet();
    }

    /** Goes through a file, so that a booster of any size takes no heap. */
    Booster load(String bucket) throws XGBoostError {
        try (TempFolder folder = TempFolder.create()) {
            Path raw = folder.path().resolve("raw");
            try (FileChannel channel = FileChannel.open(file);
                    JsonParser json = JSON.createParser(
                            Channels.newInputStream(channel.position(Objects.requireNonNull(offsets.get(bucket)))));
                    OutputStream out = Files.newOutputStream(raw)) {
                json.nextToken();
                json.readBinaryValue(out);
            }
            Path named = raw.resolveSibling(isText(raw) ? "booster.json" : "booster.ubj");
            return XGBoost.loadModel(Files.move(raw, named).toString());
        } catch (JacksonException | IllegalArgumentException e) {
            throw new BadInputException("the booster for " + bucket + " in " + file + " is not base64", e);
        } catch (IOException e) {
            throw FileErrors.cannotRead(file, e);
        }
    }

    /** XGBoost tells JSON from UBJSON by a file's name. */
    private static boolean isText(Path booster) throws IOException {
        try (InputStream in = Files.newInputStream(booster)) {
            return new String(in.readNBytes(64), UTF_8).matches("(?s)\\s*\\{\\s*\".*");
        }
    }
}
