package io.totostreams.streams.internal.broker;

import io.totostreams.model.BadInputException;
import io.totostreams.streams.internal.kafka.Failures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Keeps a second broker out of a folder. Kafka takes its own lock only after it has written to its metadata log. */
final class FolderLock implements AutoCloseable {
    private final FileChannel channel;

    FolderLock(Path folder) {
        try {
            channel = FileChannel.open(
                    Files.createDirectories(folder).resolve("broker.lock"),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.WRITE);
            if (!tryLock()) {
                channel.close();
                throw new BadInputException("the folder " + folder
                        + " is in use by another broker; stop that one, or choose another folder");
            }
        } catch (IOException e) {
            throw new BadInputException("cannot start a broker in " + folder + ": " + Failures.rootMessage(e), e);
        }
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private boolean tryLock() throws IOException {
        try {
            return channel.tryLock() != null;
        } catch (OverlappingFileLockException e) {
            return false;
        }
    }
}
