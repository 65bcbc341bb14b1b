package io.totostreams.pipeline.internal.store;

import java.util.Arrays;

/** How one value differs from the one before: its length, then an offset and the bytes of each stretch that changed. */
final class ByteDiff {
    private static final int END = -1;

    /** A new stretch costs an offset and a length, so fewer equal bytes than this do not end one. */
    private static final int SHORTEST_GAP = 2 * Integer.BYTES;

    private ByteDiff() {}

    static void write(byte[] before, byte[] after, ByteWriter out) {
        out.putInt(after.length);
        for (int start = nextChange(before, after, 0); start < after.length; ) {
            int end;
            int next = start;
            do {
                end = next + 1;
                next = nextChange(before, after, end);
            } while (next < after.length && next - end < SHORTEST_GAP);
            out.putInt(start).putBytes(after, start, end);
            start = next;
        }
        out.putInt(END);
    }

    static byte[] apply(byte[] before, ByteReader in) {
        byte[] after = Arrays.copyOf(before, in.getInt());
        for (int start = in.getInt(); start != END; start = in.getInt()) {
            byte[] stretch = in.getBytes();
            System.arraycopy(stretch, 0, after, start, stretch.length);
        }
        return after;
    }

    /** The length of {@code after} if there is none. */
    private static int nextChange(byte[] before, byte[] after, int from) {
        int shared = Math.min(before.length, after.length);
        if (from >= shared) {
            return from;
        }
        int offset = Arrays.mismatch(before, from, shared, after, from, shared);
        return offset < 0 ? shared : from + offset;
    }
}
