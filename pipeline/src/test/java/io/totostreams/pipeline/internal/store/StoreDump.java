package io.totostreams.pipeline.internal.store;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;

/** A state store as a line of hexadecimal for each entry. */
public final class StoreDump {
    private static final Path FOLDER = Path.of("src/test/resources/format-1");

    private StoreDump() {}

    public static void load(String file, ByteStore store) throws IOException {
        for (String line : Files.readAllLines(FOLDER.resolve(file))) {
            String[] parts = line.split(" ");
            store.put(HexFormat.of().parseHex(parts[0]), HexFormat.of().parseHex(parts[1]));
        }
    }
}
