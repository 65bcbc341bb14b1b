package io.totostreams.model.internal.hub;

import io.totostreams.core.internal.io.PendingFile;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;

/** One repository in the official client's cache layout, so that each client finds what the other downloaded. */
final class HubCache {
    private final Path folder;
    private final Path locks;

    HubCache(Path root, HubId id) {
        String name = "models--" + id.repository().replace("/", "--");
        this.folder = root.resolve(name);
        this.locks = root.resolve(".locks").resolve(name);
    }

    Path folder() {
        return folder;
    }

    Path snapshot(String commit) {
        return folder.resolve("snapshots").resolve(commit);
    }

    Path blob(RemoteFile file) {
        return folder.resolve("blobs").resolve(file.etag());
    }

    /** Python's locks and Java's do not see each other, so our partial files and locks have names of their own. */
    Path partial(RemoteFile file) throws IOException {
        return Files.createDirectories(folder.resolve("blobs")).resolve(file.etag() + ".toto-streams.incomplete");
    }

    /** Waits for any other process that is downloading this file. Closing the channel unlocks it. */
    FileChannel lock(RemoteFile file) throws IOException {
        Path lock = Files.createDirectories(locks).resolve(file.etag() + ".toto-streams.lock");
        FileChannel channel = FileChannel.open(lock, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
        try {
            channel.lock();
            return channel;
        } catch (IOException e) {
            channel.close();
            throw e;
        }
    }

    /** Gives a whole blob its name in a snapshot. */
    void link(RemoteFile file, String name) throws IOException {
        try (PendingFile entry = new PendingFile(snapshot(file.commit()).resolve(name))) {
            try {
                Files.createSymbolicLink(entry.path(), Path.of("..", "..", "blobs", file.etag()));
            } catch (IOException | UnsupportedOperationException e) {
                Files.copy(blob(file), entry.path());
            }
            entry.commit();
        }
    }

    Optional<String> commitOf(String revision) throws IOException {
        if (HubId.isCommit(revision)) {
            return Optional.of(revision);
        }
        Path ref = folder.resolve("refs").resolve(revision);
        return Files.isRegularFile(ref)
                ? Optional.of(Files.readString(ref).strip()).filter(HubId::isCommit)
                : Optional.empty();
    }

    void remember(String revision, String commit) throws IOException {
        if (!commitOf(revision).equals(Optional.of(commit))) {
            PendingFile.write(folder.resolve("refs").resolve(revision), commit.getBytes(StandardCharsets.US_ASCII));
        }
    }
}
