package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.io.Digests;
import io.totostreams.pipeline.internal.series.DailyFitStore;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.Consumer;

/**
 * One of a stored series' {@link DailyFitStore}, for one cutoff. It starts with a digest of all that it depends on but
 * for the values, and one with another digest counts as missing. A release that works notes out differently must raise
 * the version.
 */
record DayNote(DailyFitStore notes, DailyFitStore.Topic topic, long endStep, byte[] digest) {
    private static final StoredFormat FORMAT = new StoredFormat("day's note", 1);

    /** Empty for a series that is not in a store, here and below. */
    static Optional<DayNote> ofNorms(SeasonalSeries series, FitCutoff cutoff) {
        return of(series, cutoff, cutoff.early() ? DailyFitStore.Topic.EARLY_NORMS : DailyFitStore.Topic.NORMS);
    }

    static Optional<DayNote> ofBaseline(SeasonalSeries series, FitCutoff cutoff) {
        return of(series, cutoff, cutoff.early() ? DailyFitStore.Topic.EARLY_BASELINE : DailyFitStore.Topic.BASELINE);
    }

    /** For the look at the buckets before this one. */
    static Optional<DayNote> ofCycle(SeasonalSeries series, LocalDays days, long endBucket) {
        return of(series, days, endBucket, endBucket, DailyFitStore.Topic.CYCLE);
    }

    private static Optional<DayNote> of(SeasonalSeries series, FitCutoff cutoff, DailyFitStore.Topic topic) {
        return of(series, cutoff.days(), cutoff.day(), cutoff.endBucket(), topic);
    }

    private static Optional<DayNote> of(
            SeasonalSeries series, LocalDays days, long number, long endBucket, DailyFitStore.Topic topic) {
        return series.steps().dailyFits().map(notes -> {
            ByteWriter basis = FORMAT.writer()
                    .putLong(number)
                    .putLong(days.grid().stepMillis())
                    .putText(
                            days.isOwnCycle()
                                    ? Integer.toString(days.slots())
                                    : days.zone().getId())
                    .putInt(series.historyDays());
            series.excludedBefore(endBucket * days.grid().bucketMillis())
                    .forEach(span -> basis.putLong(span.fromMillis()).putLong(span.toMillis()));
            return new DayNote(
                    notes,
                    topic,
                    days.grid().firstStep(endBucket),
                    Digests.sha256().digest(basis.toBytes()));
        });
    }

    Optional<ByteReader> read() {
        return Optional.ofNullable(notes.get(topic))
                .map(FORMAT::reader)
                .filter(in -> Arrays.equals(in.getBytes(), digest));
    }

    void write(Consumer<ByteWriter> content) {
        ByteWriter out = FORMAT.writer().putBytes(digest);
        content.accept(out);
        notes.put(topic, endStep, out.toBytes());
    }
}
