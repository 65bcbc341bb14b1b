package io.totostreams.ensembles.internal.gate;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** Writes arrays of floats as a NumPy {@code .npz} file, a piece at a time. */
final class NpzWriter implements AutoCloseable {
    private final ZipOutputStream zip;

    NpzWriter(OutputStream out) {
        this.zip = new ZipOutputStream(out);
    }

    /** Starts an array, whose values then come through {@link #put}. */
    void start(String array, int... shape) throws IOException {
        String header = "{'descr': '<f4', 'fortran_order': False, 'shape': ("
                + Arrays.stream(shape).mapToObj(size -> size + ", ").collect(Collectors.joining()) + ")}";
        zip.putNextEntry(new ZipEntry(array + ".npy"));
        zip.write(ByteBuffer.allocate(128)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(NpzArray.MAGIC)
                .putShort((short) 1)
                .putShort((short) 118)
                .put(String.format("%-117s\n", header).getBytes(UTF_8))
                .array());
    }

    void put(double[] values) throws IOException {
        ByteBuffer bytes = ByteBuffer.allocate(values.length * Float.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        Arrays.stream(values).forEach(value -> bytes.putFloat((float) value));
        zip.write(bytes.array());
    }

    @Override
    public void close() throws IOException {
        zip.close();
    }
}
