package io.totostreams.core.internal.io;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Objects;
import java.util.stream.Stream;

/** Removes folders that we made ourselves. */
public final class Folders {
    private Folders() {}

    /** With all that it holds. A folder that does not exist is no error. */
    public static void delete(Path folder) {
        try (Stream<Path> tree = Files.exists(folder) ? Files.walk(folder) : Stream.empty()) {
            for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(path);
            }
        } catch (IOException e) {
            throw FileErrors.cannotWrite(folder, e);
        } catch (UncheckedIOException e) {
            throw FileErrors.cannotWrite(folder, Objects.requireNonNull(e.getCause()));
        }
    }
}
