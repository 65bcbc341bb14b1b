package io.totostreams.streams.internal.backfill;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.derived.DerivedColumns;
import io.totostreams.pipeline.internal.series.TimeOrder;
import io.totostreams.streams.internal.prometheus.Metadata;
import io.totostreams.streams.internal.prometheus.Samples;
import io.totostreams.streams.internal.prometheus.SpanSender;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A file's series, and those that are derived from them, as history. */
public final class FileHistory {

    private final Map<SeriesId, RawSeries> all = new LinkedHashMap<>();

    /** Each column must be named by its series' key. Throws if no job would take any. */
    public FileHistory(List<RawSeries> columns, Settings settings) {
        for (Job job : settings.jobs()) {
            for (RawSeries column : columns) {
                SeriesId id = SeriesId.parse(column.name());
                if (job.matches(id)) {
                    all.putIfAbsent(id, column);
                }
            }
            DerivedColumns.of(job, columns)
                    .forEach(derived -> all.putIfAbsent(SeriesId.parse(derived.name()), derived));
        }
        all.values().removeIf(series -> series.values().length == 0);
        if (all.isEmpty()) {
            throw new BadInputException(
                    "no job matches a series of the file; a job that matches tags needs columns named like cpu{env=\"prod\"}, or --tag");
        }
    }

    /** Returns how many series it has. */
    public long copyTo(SpanSender sender) {
        try (Progress progress = new Progress("series", all.size())) {
            long done = 0;
            for (Map.Entry<SeriesId, RawSeries> series : all.entrySet()) {
                Interrupts.check();
                Samples samples = new Samples();
                TimeOrder.forEach(List.of(series.getValue()), (only, millis, value) -> samples.add(millis, value));
                sender.send(samples.of(series.getKey(), Metadata.NONE));
                progress.report(++done);
            }
        }
        return all.size();
    }
}
