package io.totostreams.streams.internal.ingest;

import io.javalin.http.HttpStatus;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Locale;
import java.util.zip.GZIPInputStream;
import org.xerial.snappy.Snappy;

/** Reads a request's body, which may be no larger than a limit either before or after it is decompressed. */
record Bodies(int maxBytes) {
    /** {@code encoding} is that of a {@code Content-Encoding} header. */
    byte[] read(InputStream body, String encoding) throws Refusal {
        byte[] sent;
        try {
            sent = limited(body);
        } catch (IOException e) {
            throw Refusal.forNow("the body did not arrive whole");
        }
        try {
            return switch (encoding.toLowerCase(Locale.ROOT)) {
                case "", "identity" -> sent;
                case "gzip" -> gunzip(sent);
                case "snappy" -> unsnappy(sent);
                default ->
                    throw new Refusal(
                            HttpStatus.UNSUPPORTED_MEDIA_TYPE, "the Content-Encoding must be snappy, gzip or none");
            };
        } catch (IOException e) {
            throw new Refusal(HttpStatus.BAD_REQUEST, "the body is not compressed with " + encoding);
        }
    }

    private byte[] gunzip(byte[] sent) throws IOException, Refusal {
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(sent))) {
            return limited(in);
        }
    }

    /**
     * Snappy's block format, not its framed one. It states its size, which is believed only once the whole has been
     * checked.
     */
    private byte[] unsnappy(byte[] sent) throws IOException, Refusal {
        if (sent.length == 0 || !Snappy.isValidCompressedBuffer(sent)) {
            throw new IOException("not snappy");
        }
        requireFits(Integer.toUnsignedLong(Snappy.uncompressedLength(sent)));
        return Snappy.uncompress(sent);
    }

    private byte[] limited(InputStream in) throws IOException, Refusal {
        byte[] bytes = in.readNBytes(maxBytes + 1);
        requireFits(bytes.length);
        return bytes;
    }

    private void requireFits(long bytes) throws Refusal {
        if (bytes > maxBytes) {
            throw new Refusal(
                    HttpStatus.CONTENT_TOO_LARGE,
                    "the body has more than " + maxBytes + " bytes, the limit that ingest.maxBodySize sets");
        }
    }
}
