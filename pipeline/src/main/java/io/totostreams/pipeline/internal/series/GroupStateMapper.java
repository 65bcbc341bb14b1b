package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;

/** The stored form of a group. */
final class GroupStateMapper {
    private static final StoredFormat FORMAT = new StoredFormat("group", 2);

    private GroupStateMapper() {}

    static byte[] toBytes(GroupState state) {
        Interval interval = state.interval();
        ClockState clock = state.clock();
        return FORMAT.writer()
                .putText(interval == null ? "" : interval.unit().name())
                .putLong(interval == null ? 0 : interval.count())
                .putInt(interval == null ? 0 : interval.phase())
                .putLong(clock.firstStep())
                .putLong(clock.endStep())
                .putLong(clock.closable())
                .putLong(clock.closed())
                .putLong(state.lastSeenMillis())
                .putLong(state.firstEarly())
                .putLong(state.endEarly())
                .putInt(clock.retainedSteps())
                .toBytes();
    }

    static GroupState fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.group(bytes));
        String unit = in.getText();
        long count = in.getLong();
        int phase = in.getInt();
        long firstStep = in.getLong();
        long endStep = in.getLong();
        long closable = in.getLong();
        long closed = in.getLong();
        long lastSeenMillis = in.getLong();
        long firstEarly = in.getLong();
        long endEarly = in.getLong();
        int retainedSteps = in.getInt();
        return new GroupState(
                unit.isEmpty() ? null : new Interval(count, Interval.Unit.valueOf(unit), phase),
                new ClockState(firstStep, endStep, closable, closed, retainedSteps),
                lastSeenMillis,
                firstEarly,
                endEarly);
    }
}
