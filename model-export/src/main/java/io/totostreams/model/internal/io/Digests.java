package io.totostreams.model.internal.io;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** The hashes that name and verify files. */
public final class Digests {
    private Digests() {}

    public static MessageDigest sha256() {
        return named("SHA-256");
    }

    /** Only for git's blob hashes. */
    public static MessageDigest sha1() {
        return named("SHA-1");
    }

    /** Adds a file's content without holding it in memory. */
    public static void update(MessageDigest digest, Path file) throws IOException {
        Files.copy(file, new DigestOutputStream(OutputStream.nullOutputStream(), digest));
    }

    private static MessageDigest named(String algorithm) {
        try {
            return MessageDigest.getInstance(algorithm);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every JDK has " + algorithm, e);
        }
    }
}
