package io.totostreams.pipeline.internal.store;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.GZIPInputStream;

/** A topic or a state store as a line of hexadecimal for each entry. */
public final class StoreDump {
    private StoreDump() {}

    /** Of the first release. */
    public static void load(String file, ByteStore store) throws IOException {
        read("format-1/" + file).forEach(entry -> store.put(entry.key(), entry.value()));
    }

    public static List<ByteStore.Entry> read(String resource) throws IOException {
        return lines(resource).stream()
                .map(line -> line.split(" "))
                .map(parts -> new ByteStore.Entry(
                        HexFormat.of().parseHex(parts[0]), HexFormat.of().parseHex(parts[1])))
                .toList();
    }

    public static List<String> lines(String resource) throws IOException {
        try (InputStream file = Files.newInputStream(Path.of("src/test/resources", resource))) {
            InputStream text = resource.endsWith(".gz") ? new GZIPInputStream(file) : file;
            return new String(text.readAllBytes(), UTF_8).lines().toList();
        }
    }
}
