package io.totostreams.forecaster.internal.inference;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.io.JsonFiles;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;

/**
 * What training found on held-back data, left beside the model for whoever publishes it later.
 *
 * @param digest that of the model that was judged, since the folder may hold another by now
 * @param rival what it was compared with, in words
 * @param lossOverRival above 1 is worse
 */
public record TrainingVerdict(String digest, String rival, double lossOverRival) {
    private static final String FILE = "verdict.json";

    public void writeTo(Path folder) {
        JsonFiles.write(folder.resolve(FILE), this);
    }

    /** Empty unless this very model lost. */
    public static Optional<String> warningAbout(Model model) {
        Path file = model.content().folder().resolve(FILE);
        if (model.content().files().isEmpty() || !Files.exists(file)) {
            return Optional.empty();
        }
        JsonNode json = JsonFiles.read(file);
        double loss = json.path("lossOverRival").asDouble();
        return json.path("digest").asText().equals(model.content().digest()) && loss >= 1
                ? Optional.of(String.format(
                        Locale.ROOT,
                        "its own training found %s no better than %s: on held-back data its loss was %.1f%% higher",
                        model.id(),
                        json.path("rival").asText(),
                        100 * (loss - 1)))
                : Optional.empty();
    }
}
