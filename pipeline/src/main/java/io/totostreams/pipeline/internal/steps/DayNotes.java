package io.totostreams.pipeline.internal.steps;

import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What has been worked out from one series' history before a midnight. Working it out takes milliseconds, and keeping
 * it
 * on the heap tens of kilobytes, so it is stored. Any change to that history deletes it.
 */
public final class DayNotes {
    private static final StoredFormat FORMAT = new StoredFormat("end of a day's notes", 1);
    private static final int END_PLACE = 0;
    private static final long NONE = Long.MIN_VALUE;
    private static final long UNREAD = Long.MAX_VALUE;

    /** Each is stored under its place here, after the end's, so this list may only grow. */
    public enum Topic {
        NORMS,
        BASELINE
    }

    private final GroupStore store;
    private final long series;
    /** No note rests on this step or on a later one. */
    private long endStep = UNREAD;

    DayNotes(GroupStore store, long series) {
        this.store = store;
        this.series = series;
    }

    public byte @Nullable [] get(Topic topic) {
        return endStep() == NONE ? null : store.getNote(series, placeOf(topic));
    }

    /** The note rests on the steps before {@code midnightStep}. */
    public void put(Topic topic, long midnightStep, byte[] note) {
        if (midnightStep > endStep()) {
            endStep = midnightStep;
            store.putNote(series, END_PLACE, FORMAT.writer().putLong(endStep).toBytes());
        }
        store.putNote(series, placeOf(topic), note);
    }

    void historyChanged(long step) {
        if (step < endStep()) {
            endStep = NONE;
            IntStream.rangeClosed(END_PLACE, Topic.values().length)
                    .forEach(place -> store.putNote(series, place, null));
        }
    }

    void delete() {
        historyChanged(NONE);
    }

    private long endStep() {
        if (endStep == UNREAD) {
            byte[] stored = store.getNote(series, END_PLACE);
            endStep = stored == null ? NONE : FORMAT.reader(stored).getLong();
        }
        return endStep;
    }

    @SuppressWarnings("EnumOrdinal")
    private static int placeOf(Topic topic) {
        return END_PLACE + 1 + topic.ordinal();
    }
}
