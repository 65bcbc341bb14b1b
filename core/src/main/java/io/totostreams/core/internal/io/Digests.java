package io.totostreams.core.internal.io;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;

/** The hashes that name and verify files. */
public final class Digests {
    private Digests() {}

    public static MessageDigest sha256() {
        return named("SHA-256");
    }

    /** The hash of these bytes, in hex. */
    public static String sha256Of(byte[] bytes) {
        return HexFormat.of().formatHex(sha256().digest(bytes));
    }

    /** The hash of these files one after another, in hex. */
    public static String sha256Of(List<Path> files) {
        MessageDigest digest = sha256();
        for (Path file : files) {
            try {
                update(digest, file);
            } catch (IOException e) {
                throw FileErrors.cannotRead(file, e);
            }
        }
        return HexFormat.of().formatHex(digest.digest());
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
