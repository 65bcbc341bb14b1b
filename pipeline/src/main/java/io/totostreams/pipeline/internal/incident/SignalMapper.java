package io.totostreams.pipeline.internal.incident;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;

/** A signal as it crosses the re-keyed topic, and as it waits in the store. */
public final class SignalMapper {
    private static final StoredFormat FORMAT = new StoredFormat("signal", 1);

    // The kinds of signal. They are stored, so their numbers must never change.
    private static final int PROGRESS = 0;
    private static final int MEMBERSHIP = 1;
    private static final int CHANGE = 2;
    private static final int STILL_OPEN = 3;
    private static final int ROLL_CALL_END = 4;

    private SignalMapper() {}

    public static byte[] toBytes(Signal signal) {
        ByteWriter out = FORMAT.writer();
        if (signal instanceof Signal.Change change) {
            write(out, CHANGE, change);
        } else if (signal instanceof Signal.StillOpen open) {
            write(out, STILL_OPEN, open.change());
        } else if (signal instanceof Signal.Membership membership) {
            out.putLong(membership.millis())
                    .putByte(MEMBERSHIP)
                    .putText(membership.scope())
                    .putBoolean(membership.joins())
                    .putBoolean(membership.replayed());
        } else if (signal instanceof Signal.RollCallEnd end) {
            out.putLong(0).putByte(ROLL_CALL_END).putInt(end.partition()).putInt(end.partitions());
        } else {
            out.putLong(((Signal.Progress) signal).millis()).putByte(PROGRESS);
        }
        return out.toBytes();
    }

    public static Signal fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        long millis = in.getLong();
        return switch (in.getByte()) {
            case CHANGE -> readChange(in, millis);
            case STILL_OPEN -> new Signal.StillOpen(readChange(in, millis));
            case MEMBERSHIP -> new Signal.Membership(in.getText(), millis, in.getBoolean(), in.getBoolean());
            case ROLL_CALL_END -> new Signal.RollCallEnd(in.getInt(), in.getInt());
            default -> new Signal.Progress(millis);
        };
    }

    private static void write(ByteWriter out, int kind, Signal.Change change) {
        out.putLong(change.millis())
                .putByte(kind)
                .putText(change.scope())
                .putBytes(JsonRecords.write(change.alert()))
                .putText(change.urgency().name());
    }

    private static Signal.Change readChange(ByteReader in, long millis) {
        return new Signal.Change(
                in.getText(), millis, OutputParser.alert(in.getBytes()), Urgency.valueOf(in.getText()));
    }
}
