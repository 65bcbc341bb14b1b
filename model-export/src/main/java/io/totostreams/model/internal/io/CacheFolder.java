package io.totostreams.model.internal.io;

import java.nio.file.Path;

/** Where files that can be made again are kept. */
public final class CacheFolder {
    private CacheFolder() {}

    /** {@code $TOTO_STREAMS_CACHE}, or else {@code toto-streams} in the user's cache folder. */
    public static Path root() {
        String own = System.getenv("TOTO_STREAMS_CACHE");
        if (own != null && !own.isBlank()) {
            return Path.of(own);
        }
        String shared = System.getenv("XDG_CACHE_HOME");
        return shared == null || shared.isBlank()
                ? Path.of(System.getProperty("user.home"), ".cache", "toto-streams")
                : Path.of(shared, "toto-streams");
    }
}
