package io.totostreams.core.internal.io;

import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.UUID;

/** A file that takes its name only once it is whole, so that an interrupted write leaves the old one in place. */
public final class PendingFile implements Closeable {
    private static final Duration ABANDONED_AFTER = Duration.ofHours(1);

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
        deleteAbandonedDrafts();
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

    /** Without this, a power cut could leave the new name on a file that is still empty. */
    public static void force(Path file) throws IOException {
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            channel.force(false);
        }
    }

    public void commit() throws IOException {
        if (!Files.isSymbolicLink(draft)) {
            force(draft);
        }
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    }

    @Override
    public void close() throws IOException {
        Files.deleteIfExists(draft);
    }

    /** A killed process leaves its draft, which may be gigabytes. A live one keeps writing to it. */
    private void deleteAbandonedDrafts() {
        String prefix = "." + target.getFileName() + ".";
        long cutoff = System.currentTimeMillis() - ABANDONED_AFTER.toMillis();
        File[] siblings = draft.toFile().getParentFile().listFiles();
        for (File file : siblings == null ? new File[0] : siblings) {
            String name = file.getName();
            if (name.startsWith(prefix) && name.endsWith(".part") && file.lastModified() < cutoff) {
                file.delete();
            }
        }
    }
}
