package io.totostreams.ensembles.internal.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.model.BadInputException;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** One array of a NumPy {@code .npz} file, read from start to end so that it may be larger than the heap. */
final class NpzArray implements AutoCloseable {
    static final byte[] MAGIC = {(byte) 0x93, 'N', 'U', 'M', 'P', 'Y'};
    private static final Pattern TYPE = Pattern.compile("'descr': *'([<>|=])(f(?=[48]')|i(?=[48]')|[US])(\\d{1,5})'");
    private static final Pattern SHAPE = Pattern.compile("'shape': *\\(([\\d, ]*)\\)");
    private static final int MAX_HEADER_BYTES = 1 << 16;
    private static final int MAX_READ_BYTES = 1 << 30;

    private final String name;
    private final ZipFile zip;
    private final int[] shape;
    private final char kind;
    private final int itemBytes;
    private final ByteOrder order;
    private final InputStream in;

    private NpzArray(String name, ZipFile zip, InputStream entry) throws IOException {
        this.name = name;
        this.zip = zip;
        String header = header(entry);
        Matcher type = TYPE.matcher(header);
        Matcher sizes = SHAPE.matcher(header);
        if (!type.find() || !sizes.find()) {
            throw new IOException("it must hold 32- or 64-bit numbers, or text that is not pickled");
        }
        this.kind = type.group(2).charAt(0);
        this.itemBytes = Integer.parseInt(type.group(3)) * (kind == 'U' ? 4 : 1);
        this.order = type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN;
        this.shape = Arrays.stream(sizes.group(1).split("[, ]+", -1))
                .filter(size -> !size.isEmpty())
                .mapToInt(Integer::parseInt)
                .toArray();

        this.in = header.contains("'fortran_order': True") ? inRowOrder(entry) : entry;
    }

    /** Empty if there is no such file, or no such array in it. */
    static Optional<NpzArray> find(Path file, String array) {
        if (!Files.exists(file)) {
            return Optional.empty();
        }
        String name = "the array " + array + " of " + file;
        try {
            ZipFile zip = new ZipFile(file.toFile());
            NpzArray opened = null;
            try {
                ZipEntry entry = zip.getEntry(array + ".npy");
                opened = entry == null
                        ? null
                        : new NpzArray(name, zip, new BufferedInputStream(zip.getInputStream(entry), 1 << 16));
                return Optional.ofNullable(opened);
            } finally {
                if (opened == null) {
                    zip.close();
                }
            }
        } catch (IOException | NumberFormatException | ArithmeticException e) {
            throw new BadInputException("cannot read " + name + ": " + e.getMessage(), e);
        }
    }

    static NpzArray open(Path file, String array) {
        return find(file, array)
                .orElseThrow(() -> new BadInputException(file + " is missing, or has no array " + array));
    }

    /** Returns its shape, or refuses it. A negative size matches any. */
    int[] requireShape(int... expected) {
        if (shape.length != expected.length
                || IntStream.range(0, shape.length)
                        .anyMatch(axis -> expected[axis] >= 0 && expected[axis] != shape[axis])) {
            throw new BadInputException(
                    name + " has shape " + Arrays.toString(shape) + ", but the rest of the bundle calls for "
                            + Arrays.toString(expected).replace("-1", "any"));
        }
        return shape.clone();
    }

    double[] numbers(long count) {
        ByteBuffer bytes = next(count, "fi", "numbers");
        return Stats.map(
                (int) count,
                i -> kind == 'f'
                        ? (itemBytes == 4 ? bytes.getFloat() : bytes.getDouble())
                        : (itemBytes == 4 ? bytes.getInt() : (double) bytes.getLong()));
    }

    String text() {
        Charset charset =
                kind == 'S' ? UTF_8 : Charset.forName(order == ByteOrder.BIG_ENDIAN ? "UTF-32BE" : "UTF-32LE");
        return charset.decode(next(1, "US", "text")).toString().replace("\0", "");
    }

    @Override
    public void close() {
        try {
            zip.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private ByteBuffer next(long count, String kinds, String what) {
        try {
            if (kinds.indexOf(kind) < 0) {
                throw new IOException("it must hold " + what);
            }
            return ByteBuffer.wrap(exactly(in, count * itemBytes)).order(order);
        } catch (IOException e) {
            throw new BadInputException("cannot read " + name + ": " + e.getMessage(), e);
        }
    }

    private static String header(InputStream in) throws IOException {
        byte[] start = exactly(in, MAGIC.length + 2);
        int length = ByteBuffer.wrap(Arrays.copyOf(exactly(in, start[MAGIC.length] == 1 ? 2 : 4), 4))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getInt();
        if (!Arrays.equals(MAGIC, Arrays.copyOf(start, MAGIC.length)) || length < 0 || length > MAX_HEADER_BYTES) {
            throw new IOException("it is not in NumPy's format");
        }
        return new String(exactly(in, length), UTF_8);
    }

    /** Pandas hands NumPy its tables column by column. Those must be held whole. */
    private InputStream inRowOrder(InputStream entry) throws IOException {
        byte[] columns = exactly(entry, Arrays.stream(shape).asLongStream().reduce(itemBytes, Math::multiplyExact));
        byte[] rows = new byte[columns.length];
        for (int item = 0; item * itemBytes < columns.length; item++) {
            int place = 0;
            for (int axis = 0, rest = item; axis < shape.length; rest /= shape[axis++]) {
                place = place * shape[axis] + rest % shape[axis];
            }
            System.arraycopy(columns, item * itemBytes, rows, place * itemBytes, itemBytes);
        }
        return new ByteArrayInputStream(rows);
    }

    private static byte[] exactly(InputStream in, long length) throws IOException {
        if (length > MAX_READ_BYTES) {
            throw new IOException("it would take more than 1 GiB to hold");
        }
        byte[] bytes = in.readNBytes((int) length);
        if (bytes.length < length) {
            throw new IOException("it ends too soon");
        }
        return bytes;
    }
}
