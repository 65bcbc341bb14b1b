package io.totostreams.pipeline.internal.store;

/**
 * The version of one stored type, which is the first byte of each of its values. To change a type, raise its version
 * and keep each version that a release wrote readable, through the package {@code legacy}.
 *
 * @param name what an error calls the type
 */
public record StoredFormat(String name, int version) {
    public ByteWriter writer() {
        return writer(128);
    }

    /** With room for so many bytes before it must grow. */
    public ByteWriter writer(int bytes) {
        return new ByteWriter(bytes).putByte(version);
    }

    /** Refuses bytes of a later version. */
    public ByteReader reader(byte[] bytes) {
        check(bytes);
        return new ByteReader(bytes);
    }

    /** For a mapper that reads only the version that it writes. */
    public ByteReader currentReader(byte[] bytes) {
        if (bytes[0] != version) {
            throw new NewerFormatException(this, Byte.toUnsignedInt(bytes[0]));
        }
        return new ByteReader(bytes);
    }

    public void check(byte[] bytes) {
        if (bytes[0] < 1 || bytes[0] > version) {
            throw new NewerFormatException(this, Byte.toUnsignedInt(bytes[0]));
        }
    }
}
