package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.IntervalWatcher;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.derived.DerivedColumns;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Sorts a file's series into the groups that a job would make of them on the stream. */
public final class JobGroups {
    private JobGroups() {}

    /** Like the stream, leaves out a group that has too few points to tell its interval. */
    public static List<JobGroup> of(Job job, List<RawSeries> series) {
        Map<String, List<RawSeries>> members = new LinkedHashMap<>();
        for (RawSeries one : Stream.concat(series.stream(), DerivedColumns.of(job, series).stream())
                .toList()) {
            SeriesId id = SeriesId.parse(one.name());
            if (job.matches(id)) {
                members.computeIfAbsent(job.groupOf(id), key -> new ArrayList<>())
                        .add(one);
            }
        }
        List<JobGroup> groups = new ArrayList<>();
        members.forEach((key, group) -> Optional.ofNullable(job.steps().interval())
                .or(() -> intervalOfDerived(job, group))
                .or(() -> infer(group, job.steps().timeZone()))
                .map(interval -> JobGroup.of(key, new Grid(interval, job.steps().timeZone()), job, group))
                .ifPresent(groups::add));
        return groups;
    }

    private static Optional<Interval> intervalOfDerived(Job job, List<RawSeries> group) {
        return group.stream()
                .flatMap(one ->
                        job.selection().derivation(SeriesId.parse(one.name()).metric()).stream())
                .map(Derivation::interval)
                .findFirst();
    }

    private static Optional<Interval> infer(List<RawSeries> group, ZoneId zone) {
        IntervalWatcher watcher = new IntervalWatcher();
        for (RawSeries one : group) {
            String key = SeriesId.parse(one.name()).key();
            Arrays.stream(one.epochMillis()).forEach(time -> watcher.see(key, time));
        }
        return watcher.result(zone);
    }
}
