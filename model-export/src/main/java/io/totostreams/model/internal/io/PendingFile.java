package io.totostreams.model.internal.io;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;

/** A file that takes its name only once it is whole, so that an interrupted write leaves the old one in place. */
public final class PendingFile implements Closeable {
    private final Path target;
    private final Path draft;

    public PendingFile(Path target) throws IOException {
        this.target = target.toAbsolutePath();
        this.draft = this.target.resolveSibling("." + target.getFileName() + "." + UUID.randomUUID() + ".part");
        Path folder = draft.getParent();
        if (folder != null && !Files.isDirectory(folder)) {
            Files.createDirectories(folder);
        }
        draft.toFile().deleteOnExit();
    }

    public static void write(Path target, byte[] content) throws IOException {
        try (PendingFile file = new PendingFile(target)) {
            Files.write(file.path(), content);
            file.commit();
        }
    }

    /** Where to write. */
    public Path path() {
        return draft;
    }

    public void commit() throws IOException {
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void close() throws IOException {
        Files.deleteIfExists(draft);
    }
}
