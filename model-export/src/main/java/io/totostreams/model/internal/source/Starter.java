package io.totostreams.model.internal.source;

import io.totostreams.core.internal.io.CacheFolder;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.PendingFile;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.zip.CRC32;

/** The small models in our jars. We trained them; they are not Datadog's. */
public final class Starter {
    private Starter() {}

    /** Unpacks one into the cache folder, where it opens like any other model. */
    public static Path unpack(String name, List<String> files) {
        Path folder = CacheFolder.root().resolve(name);
        try {
            Map<String, byte[]> contents = new LinkedHashMap<>();
            for (String file : files) {
                contents.put(file, resource(name + "/" + file));
            }
            // A CRC is enough to keep releases apart, and SHA-256 would cost a cold JVM a tenth of a second.
            CRC32 checksum = new CRC32();
            contents.values().forEach(checksum::update);
            folder = folder.resolve(HexFormat.of().toHexDigits((int) checksum.getValue()));
            for (Map.Entry<String, byte[]> file : contents.entrySet()) {
                unpack(folder.resolve(file.getKey()), file.getValue());
            }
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
        try (InputStream in = Starter.class.getResourceAsStream("/io/totostreams/" + name)) {
            return Objects.requireNonNull(in, name).readAllBytes();
        }
    }
}
