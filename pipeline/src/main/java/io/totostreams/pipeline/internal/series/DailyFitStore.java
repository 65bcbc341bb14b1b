package io.totostreams.pipeline.internal.series;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What has been worked out from one series' history up to some step. Working it out takes milliseconds, and keeping it
 * on the heap tens of kilobytes, so it is stored. Any change to that history deletes it.
 */
public final class DailyFitStore {
    private static final StoredFormat FORMAT = new StoredFormat("end of a day's notes", 2);
    private static final int END_PLACE = 0;
    private static final long NONE = Long.MIN_VALUE;
    private static final long UNREAD = Long.MAX_VALUE;

    /** Its multiples fill the range from 0 to 1 evenly, however many are taken. */
    private static final double GOLDEN_SECTION = (Math.sqrt(5) - 1) / 2;

    /** Each is stored under its place here, after the end's, so this list may only grow. */
    public enum Topic {
        NORMS,
        BASELINE,
        EARLY_NORMS,
        EARLY_BASELINE,
        CYCLE
    }

    private final GroupStore store;
    private final long series;
    /** No note rests on this step or on a later one. */
    private long endStep = UNREAD;

    DailyFitStore(GroupStore store, long series) {
        this.store = store;
        this.series = series;
    }

    /** From 0 to 1: when this series does work that all the series of its partition have to do. */
    public double turn() {
        return series * GOLDEN_SECTION % 1;
    }

    public byte @Nullable [] get(Topic topic) {
        return endStep() == NONE ? null : store.getNote(series, placeOf(topic));
    }

    /** The note rests on the steps before {@code restsBefore}. */
    public void put(Topic topic, long restsBefore, byte[] note) {
        long[] ends = ends();
        ends[placeOf(topic) - 1] = restsBefore;
        save(ends);
        store.putNote(series, placeOf(topic), note);
    }

    void historyChanged(long step) {
        if (step < endStep()) {
            long[] ends = ends();
            for (int i = 0; i < ends.length; i++) {
                if (step < ends[i]) {
                    ends[i] = NONE;
                    store.putNote(series, END_PLACE + 1 + i, null);
                }
            }
            save(ends);
        }
    }

    void delete() {
        historyChanged(NONE);
    }

    private long endStep() {
        endStep = endStep == UNREAD ? Arrays.stream(ends()).max().orElseThrow() : endStep;
        return endStep;
    }

    /** For each topic, the first step that its note does not rest on. */
    private long[] ends() {
        long[] ends = new long[Topic.values().length];
        Arrays.fill(ends, NONE);
        byte[] stored = store.getNote(series, END_PLACE);
        if (stored != null) {
            ByteReader in = FORMAT.currentReader(stored);
            Arrays.setAll(ends, topic -> in.hasMore() ? in.getLong() : NONE);
        }
        return ends;
    }

    private void save(long[] ends) {
        endStep = Arrays.stream(ends).max().orElseThrow();
        ByteWriter out = FORMAT.writer();
        Arrays.stream(ends).forEach(out::putLong);
        store.putNote(series, END_PLACE, endStep == NONE ? null : out.toBytes());
    }

    @SuppressWarnings("EnumOrdinal")
    private static int placeOf(Topic topic) {
        return END_PLACE + 1 + topic.ordinal();
    }
}
