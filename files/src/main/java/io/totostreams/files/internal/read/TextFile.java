package io.totostreams.files.internal.read;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.model.BadInputException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The one place where users' bytes become text: it unzips, finds the encoding and evens out line ends. */
public final class TextFile {
    private static final Logger LOG = LoggerFactory.getLogger(TextFile.class);
    private static final Charset WINDOWS = Charset.forName("windows-1252");

    private TextFile() {}

    public static String read(Path file, @Nullable Charset encoding) {
        return text(file.toString(), bytes(file), encoding);
    }

    public static byte[] bytes(Path file) {
        byte[] bytes;
        try (InputStream in = Files.newInputStream(file)) {
            bytes = in.readAllBytes();
            if (startsWith(bytes, 0x1f, 0x8b)) {
                bytes = new GZIPInputStream(new ByteArrayInputStream(bytes)).readAllBytes();
            }
        } catch (IOException e) {
            throw FileErrors.cannotRead(file, e);
        }
        if (startsWith(bytes, 'P', 'K', 3, 4)) {
            throw new BadInputException(file + " is a workbook or a zip archive; save it as CSV");
        }
        return bytes;
    }

    static String text(String file, byte[] bytes, @Nullable Charset encoding) {
        String text = encoding == null ? decode(file, bytes) : new String(bytes, encoding);
        if (text.indexOf('\0') >= 0) {
            throw new BadInputException(file + " is not a text file");
        }
        // Joined files have byte-order marks in the middle too, and DOS tools end a file with Ctrl-Z.
        String plain = text.replace("\uFEFF", "").replace("\u001A", "");
        return Normalizer.normalize(plain.replace("\r\n", "\n").replace('\r', '\n'), Normalizer.Form.NFC);
    }

    private static String decode(String file, byte[] bytes) {
        if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
            return new String(bytes, Charset.forName("UTF-32"));
        }
        if (startsWith(bytes, 0xff, 0xfe) || (bytes.length > 1 && bytes[0] != 0 && bytes[1] == 0)) {
            return new String(bytes, StandardCharsets.UTF_16LE);
        }
        if (startsWith(bytes, 0xfe, 0xff) || (bytes.length > 1 && bytes[0] == 0 && bytes[1] != 0)) {
            return new String(bytes, StandardCharsets.UTF_16BE);
        }
        try {
            return StandardCharsets.UTF_8
                    .newDecoder()
                    .decode(ByteBuffer.wrap(bytes))
                    .toString();
        } catch (CharacterCodingException e) {
            LOG.warn(
                    "{} is not UTF-8, so it is read as {};"
                            + " if names look wrong, save it as UTF-8 or, for CSV, give --encoding",
                    file,
                    WINDOWS);
            return new String(bytes, WINDOWS);
        }
    }

    private static boolean startsWith(byte[] bytes, int... prefix) {
        for (int i = 0; i < prefix.length; i++) {
            if (i >= bytes.length || (bytes[i] & 0xff) != prefix[i]) {
                return false;
            }
        }
        return true;
    }
}
