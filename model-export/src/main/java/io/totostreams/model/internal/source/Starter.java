package io.totostreams.model.internal.source;

import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.io.CacheFolder;
import io.totostreams.model.internal.io.Digests;
import io.totostreams.model.internal.io.FileErrors;
import io.totostreams.model.internal.io.PendingFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.Objects;

/** The small model in our jar. We trained it; it is not Datadog's. */
final class Starter {
    private Starter() {}

    /** Unpacks it into the cache folder, where it opens like any other model. */
    static Path folder() {
        Path folder = CacheFolder.root().resolve("starter");
        try {
            byte[] config = resource(Checkpoint.CONFIG_FILE);
            byte[] weights = resource(Checkpoint.WEIGHTS_FILE);
            MessageDigest digest = Digests.sha256();
            digest.update(config);
            folder = folder.resolve(HexFormat.of().formatHex(digest.digest(weights), 0, 4));
            unpack(folder.resolve(Checkpoint.CONFIG_FILE), config);
            unpack(folder.resolve(Checkpoint.WEIGHTS_FILE), weights);
            return folder;
        } catch (IOException e) {
            throw FileErrors.cannotWrite(folder, e);
        }
    }

    private static void unpack(Path file, byte[] content) throws IOException {
        if (file.toFile().length() != content.length) {
            PendingFile.write(file, content);
        }
    }

    private static byte[] resource(String name) throws IOException {
        try (InputStream in = Starter.class.getResourceAsStream("/io/totostreams/starter/" + name)) {
            return Objects.requireNonNull(in, name).readAllBytes();
        }
    }
}
