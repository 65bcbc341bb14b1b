package io.totostreams.pipeline.internal.store;

import io.totostreams.model.BadInputException;

/**
 * Stored bytes that a later release wrote, or a build between releases. Whoever meets them must stop, since guessing
 * could damage them.
 */
public final class NewerFormatException extends BadInputException {
    private static final long serialVersionUID = 1L;

    NewerFormatException(StoredFormat format, int found) {
        super("a stored " + format.name() + " has format version " + found + advice(format, found));
    }

    private static String advice(StoredFormat format, int found) {
        return found > format.version()
                ? ", but this release reads up to " + format.version()
                        + "; run the release that wrote it, or a later one"
                : ", which no release wrote; run the build that wrote it";
    }
}
