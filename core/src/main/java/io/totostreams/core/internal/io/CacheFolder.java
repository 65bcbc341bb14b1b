package io.totostreams.core.internal.io;

import java.nio.file.Path;
import java.util.Map;

/** Where files that can be made again are kept. */
public final class CacheFolder {
    private CacheFolder() {}

    /** {@code $TOTO_STREAMS_CACHE}, or else {@code toto-streams} in the user's cache folder. */
    public static Path root() {
        String own = System.getenv("TOTO_STREAMS_CACHE");
        if (own != null && !own.isBlank()) {
            return Path.of(own);
        }
        return ofUser(System.getenv()).resolve("toto-streams");
    }

    public static Path ofUser(Map<String, String> environment) {
        String shared = environment.getOrDefault("XDG_CACHE_HOME", "");
        return shared.isBlank() ? Path.of(System.getProperty("user.home"), ".cache") : Path.of(shared);
    }
}
