package io.totostreams.ensembles.internal.members;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.Digests;
import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.onnx.OnnxFiles;
import io.totostreams.model.internal.source.Models;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Finds a model that can stand alone or join an ensemble. */
public final class Members {
    private static final String ONNX = ".onnx";
    private static final int CONTEXT_LENGTH = 2048;
    private static final Map<String, SeriesMethod> CLASSICAL =
            Map.of("recent", Empirical::recent, "profile", Empirical::profile, "linear", LagRegression::forecast);

    private Members() {}

    /** A classical model's name, an ONNX file, or whatever names a checkpoint. */
    public static Model find(String name) {
        SeriesMethod method = CLASSICAL.get(name);
        if (method != null) {
            return plain(name, method);
        }
        return name.endsWith(ONNX) ? onnx(Path.of(name).toAbsolutePath()) : Checkpoints.find(name);
    }

    /** For a history shorter than a patch, which no other model can read. Its context need not be whole patches. */
    public static Model forShortHistory() {
        return plain("level-and-trend", ShortHistory::forecast);
    }

    private static Model plain(String name, SeriesMethod method) {
        String digest = Digests.sha256Of(name.getBytes(UTF_8));
        return new PlainModel(
                new Model.Content(name, digest, Path.of(""), List.of()), CONTEXT_LENGTH, threads -> method);
    }

    /** Whether the name means the same in any folder. */
    public static boolean isBuiltIn(String name) {
        return CLASSICAL.containsKey(name) || Models.isStarter(name);
    }

    private static Model onnx(Path file) {
        // Its checksum, and every copy of it, would lack the weights.
        if (OnnxFiles.hasExternalData(file)) {
            throw new BadInputException(file + " keeps its weights in another file; make it one file, as"
                    + " onnx.save(onnx.load(path), path) does in Python");
        }
        Model.Content content = new Model.Content(
                String.valueOf(file.getFileName()),
                Digests.sha256Of(List.of(file)),
                Objects.requireNonNull(file.getParent()),
                List.of(file));
        return new PlainModel(content, CONTEXT_LENGTH, threads -> new OnnxMethod(file, threads));
    }
}
