package io.totostreams.pipeline.internal.store;

import io.totostreams.model.BadInputException;

/** Stored bytes that a later release wrote. Whoever meets them must stop, since guessing could damage them. */
public final class NewerFormatException extends BadInputException {
    private static final long serialVersionUID = 1L;

    NewerFormatException(StoredFormat format, int found) {
        super("a stored " + format.name() + " has format version " + found + ", but this release reads up to "
                + format.version() + "; run the release that wrote it, or a later one");
    }
}
