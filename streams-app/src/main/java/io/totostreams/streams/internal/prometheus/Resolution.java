package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.config.Job;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What Thanos may keep of the past: raw samples, and for longer their means. Other servers have only the first. */
enum Resolution {
    RAW(Duration.ZERO),
    FIVE_MINUTES(Duration.ofMinutes(5)),
    HOUR(Duration.ofHours(1));

    final long millis;

    Resolution(Duration length) {
        this.millis = length.toMillis();
    }

    /** Those that all these jobs can use, finest first. */
    static List<Resolution> forJobs(List<Job> jobs) {
        return Stream.of(values())
                .filter(resolution -> jobs.stream().allMatch(resolution::suits))
                .toList();
    }

    /** A mean tells no sum or extreme, and must be as fine as a bucket of seasonal history: five minutes, or a step. */
    private boolean suits(Job job) {
        Aggregation aggregation = job.steps().aggregation();
        Interval interval = job.steps().interval();
        boolean takesMeans = aggregation == Aggregation.MEAN || aggregation == Aggregation.LAST;
        return this == RAW
                || (takesMeans
                        && millis <= Math.max(FIVE_MINUTES.millis, interval == null ? 0 : interval.meanMillis()));
    }
}
