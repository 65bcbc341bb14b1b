package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.model.internal.io.Digests;
import io.totostreams.pipeline.internal.steps.DayNotes;
import io.totostreams.pipeline.internal.steps.StoredSeries;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One of a stored series' {@link DayNotes}, for one day. It starts with a digest of all that it depends on but for the
 * values, and one with another digest counts as missing. A release that works notes out differently must raise the
 * version.
 */
final class DayNote {
    private static final StoredFormat FORMAT = new StoredFormat("day's note", 1);

    private final DayNotes notes;
    private final DayNotes.Topic topic;
    private final long midnightStep;
    private final byte[] digest;

    private DayNote(DayNotes notes, DayNotes.Topic topic, long midnightStep, byte[] digest) {
        this.notes = notes;
        this.topic = topic;
        this.midnightStep = midnightStep;
        this.digest = digest;
    }

    /** Empty for a series that is not in a store. */
    static Optional<DayNote> of(SeasonalSeries series, DayNotes.Topic topic, LocalDays days, long today) {
        if (!(series.steps() instanceof StoredSeries stored)) {
            return Optional.empty();
        }
        long midnightStep = days.grid().firstStep(days.firstBucket(today));
        ByteWriter basis = FORMAT.writer()
                .putLong(today)
                .putLong(days.grid().stepMillis())
                .putText(days.zone().getId())
                .putInt(series.historyDays());
        series.excludedBefore(days.firstBucket(today) * days.grid().bucketMillis())
                .forEach(span -> basis.putLong(span.fromMillis()).putLong(span.toMillis()));
        return Optional.of(new DayNote(
                stored.notes(), topic, midnightStep, Digests.sha256().digest(basis.toBytes())));
    }

    Optional<ByteReader> read() {
        return Optional.ofNullable(notes.get(topic))
                .map(FORMAT::reader)
                .filter(in -> Arrays.equals(in.getBytes(), digest));
    }

    void write(Consumer<ByteWriter> content) {
        ByteWriter out = FORMAT.writer().putBytes(digest);
        content.accept(out);
        notes.put(topic, midnightStep, out.toBytes());
    }
}
