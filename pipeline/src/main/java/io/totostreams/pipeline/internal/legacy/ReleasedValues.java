package io.totostreams.pipeline.internal.legacy;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;

/**
 * Rewrites values that the first release (1939ffd) or the second (b121950) stored, so that a mapper reads only the
 * version that it writes. Each method returns any other version as it is, for the mapper to read or refuse.
 *
 * <p>It works on bytes and not on the mappers' types, so that those can change while the released layouts stay fixed.
 */
public final class ReleasedValues {
    private static final StoredFormat GROUP_2 = new StoredFormat("group", 2);
    private static final StoredFormat SERIES_6 = new StoredFormat("series", 6);
    private static final StoredFormat POINT_2 = new StoredFormat("point", 2);
    private static final StoredFormat INPUT_2 = new StoredFormat("input of a derived series", 2);
    private static final StoredFormat PENDING_2 = new StoredFormat("reading of a derived series", 2);

    private static final StoredFormat FORECASTS_4 = new StoredFormat("group's forecasts", 4);
    private static final StoredFormat REKEYED_3 = new StoredFormat("re-keyed record", 3);
    private static final int REKEYED_POINT = 2;
    private static final int NO_REPLICA = 0;
    private static final long NEVER = Long.MIN_VALUE;

    private ReleasedValues() {}

    /** The first release stored no retention, which then followed the serving model. */
    public static byte[] group(byte[] bytes) {
        return bytes[0] == 1 ? copy(bytes, GROUP_2).putInt(0).toBytes() : bytes;
    }

    /** The first release wrote version 1, and the second version 5. Each later version only added fields at the end. */
    public static byte[] seriesHeader(byte[] bytes) {
        if (bytes[0] != 1 && bytes[0] != 5) {
            return bytes;
        }
        ByteWriter out = copy(bytes, SERIES_6);
        if (bytes[0] == 1) {
            out.putBoolean(false); // It does not lag.
            out.putInt(0).putLong(NEVER); // Its archive is empty.
            out.putText(""); // It has no unit.
            out.putInt(0).putInt(0); // No origin holds its key, and none was displaced.
        }
        // Its kind may be a guess, and it has had no stale marker.
        return out.putBoolean(true).putLong(NEVER).putBoolean(false).toBytes();
    }

    /** Both releases wrote version 1, which has no replica. The first release's ends with the source. */
    public static byte[] point(byte[] bytes) {
        if (bytes[0] != 1) {
            return bytes;
        }
        ByteReader in = POINT_2.reader(bytes);
        ByteWriter out = POINT_2.writer().putText(in.getText());
        int tags = in.getInt();
        out.putInt(tags);
        for (int tag = 0; tag < tags; tag++) {
            out.putText(in.getText()).putText(in.getText());
        }
        out.putByte(in.getByte()); // The kind
        out.putLong(in.getLong()).putInt(in.getInt()).putDouble(in.getDouble()).putLong(in.getLong()); // The reading
        out.putText(in.getText()).putInt(in.getInt()).putLong(in.getLong()).putBytes(in.getBytes()); // The source
        if (in.hasMore()) {
            out.putText(in.getText()).putInt(in.getInt()).putByte(in.getByte());
        } else {
            out.putText("").putInt(0).putByte(0); // No unit, no key, and a kind that was stated
        }
        return copyRest(in, out.putInt(NO_REPLICA)).toBytes();
    }

    /** The second release stored no replica, and no start for a mark, which then covered only its own moment. */
    public static byte[] derivedInput(byte[] bytes) {
        if (bytes[0] != 1) {
            return bytes;
        }
        ByteReader in = INPUT_2.reader(bytes);
        ByteWriter out = INPUT_2.writer().putBoolean(in.getBoolean());
        int marks = in.getInt();
        out.putInt(marks);
        for (int mark = 0; mark < marks; mark++) {
            long millis = in.getLong();
            out.putLong(millis).putLong(millis);
            out.putDouble(in.getDouble()).putDouble(in.getDouble()).putInt(in.getInt());
        }
        return copyRest(in, out).putInt(NO_REPLICA).toBytes();
    }

    /** The second release stored no replica. */
    public static byte[] pendingReading(byte[] bytes) {
        return bytes[0] == 1 ? copy(bytes, PENDING_2).putInt(NO_REPLICA).toBytes() : bytes;
    }

    /** The first release stored only a group's latest forecast and the hash of its covariates. */
    public static byte[] forecasts(byte[] bytes) {
        if (bytes[0] != 1) {
            return bytes;
        }
        ByteWriter out =
                copyRest(FORECASTS_4.reader(bytes), FORECASTS_4.writer().putBoolean(true));
        // No series lags, no forecast is due, none is set aside, and there are no totals.
        return out.putInt(0).putBoolean(false).putInt(0).putBoolean(false).toBytes();
    }

    /** Both releases re-keyed a point bare. The second's other records have not changed. */
    public static byte[] rekeyed(byte[] bytes) {
        return switch (bytes[0]) {
            case 1 -> REKEYED_3.writer().putByte(REKEYED_POINT).putBytes(bytes).toBytes();
            case 2 -> copy(bytes, REKEYED_3).toBytes();
            default -> bytes;
        };
    }

    /** The same fields under a later version. */
    private static ByteWriter copy(byte[] bytes, StoredFormat later) {
        return copyRest(later.reader(bytes), later.writer());
    }

    private static ByteWriter copyRest(ByteReader in, ByteWriter out) {
        while (in.hasMore()) {
            out.putByte(in.getByte());
        }
        return out;
    }
}
