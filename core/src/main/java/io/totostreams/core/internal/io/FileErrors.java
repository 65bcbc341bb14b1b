package io.totostreams.core.internal.io;

import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Words for I/O failures, whose own messages are often just the path. */
public final class FileErrors {
    private FileErrors() {}

    public static BadInputException cannotRead(Path path, IOException cause) {
        return new BadInputException("cannot read " + path + ": " + reason(cause), cause);
    }

    public static BadInputException cannotWrite(Path path, IOException cause) {
        return new BadInputException("cannot write " + path + ": " + reason(cause), cause);
    }

    private static String reason(IOException cause) {
        if (cause instanceof NoSuchFileException) {
            return "no such file or folder";
        }
        if (cause instanceof AccessDeniedException) {
            return "permission denied";
        }
        if (cause instanceof FileAlreadyExistsException) {
            return "a file is in the way";
        }
        if (cause instanceof FileSystemException failure && failure.getReason() != null) {
            return failure.getReason();
        }
        return cause.getMessage() == null ? "the file ends too early" : cause.getMessage();
    }
}
