package io.totostreams.pipeline.internal.incidents;

import io.totostreams.pipeline.internal.rules.Urgency;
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

    private SignalMapper() {}

    public static byte[] toBytes(Signal signal) {
        ByteWriter out = FORMAT.writer().putLong(signal.millis());
        if (signal instanceof Signal.Change change) {
            out.putByte(CHANGE)
                    .putText(change.scope())
                    .putBytes(JsonRecords.write(change.alert()))
                    .putText(change.urgency().name());
        } else if (signal instanceof Signal.Membership membership) {
            out.putByte(MEMBERSHIP)
                    .putText(membership.scope())
                    .putBoolean(membership.joins())
                    .putBoolean(membership.replayed());
        } else {
            out.putByte(PROGRESS);
        }
        return out.toBytes();
    }

    public static Signal fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        long millis = in.getLong();
        return switch (in.getByte()) {
            case CHANGE ->
                new Signal.Change(
                        in.getText(), millis, OutputParser.alert(in.getBytes()), Urgency.valueOf(in.getText()));
            case MEMBERSHIP -> new Signal.Membership(in.getText(), millis, in.getBoolean(), in.getBoolean());
            default -> new Signal.Progress(millis);
        };
    }
}
