package io.totostreams.model.internal.hub;

import io.totostreams.core.internal.io.Digests;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.HexFormat;

/**
 * What the hub says of a file.
 *
 * @param etag the SHA-256 of a large file, or the git blob hash of a small one
 * @param location where to get it, which may be a signed URL and so is never shown
 */
record RemoteFile(String commit, String etag, long size, URI location) {
    private static final int GIT_HASH_DIGITS = 40;
    private static final int SHA256_DIGITS = 64;

    /** A mirror with some other kind of ETag can be checked by size alone. */
    boolean matches(Path file) throws IOException {
        if (Files.size(file) != size) {
            return false;
        }
        if (!etag.matches("[0-9a-f]+") || (etag.length() != GIT_HASH_DIGITS && etag.length() != SHA256_DIGITS)) {
            return true;
        }
        MessageDigest digest = etag.length() == SHA256_DIGITS ? Digests.sha256() : Digests.sha1();
        if (etag.length() == GIT_HASH_DIGITS) {
            digest.update(("blob " + size + "\0").getBytes(StandardCharsets.US_ASCII));
        }
        Digests.update(digest, file);
        return HexFormat.of().formatHex(digest.digest()).equals(etag);
    }

    @Override
    public String toString() {
        return etag;
    }
}
