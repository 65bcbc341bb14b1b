package io.totostreams.streams.internal.service;

import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Says once of each job that has no series, since a mistyped pattern would otherwise just be quiet. For one thread. */
final class IdleJobs {
    private static final Logger LOG = LoggerFactory.getLogger(IdleJobs.class);

    /** From the first point. Collectors send different metrics at different moments. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    /** From the start, if no point comes at all. */
    private static final Duration PATIENCE_WITHOUT_INPUT = Duration.ofMinutes(2);

    private final List<Job> unreported;
    private final Predicate<String> hasSeries;
    private final PipelineMetrics metrics;
    private long dueMillis;

    /** {@code hasSeries} takes a job's name. */
    IdleJobs(List<Job> jobs, Predicate<String> hasSeries, PipelineMetrics metrics, long nowMillis) {
        this.unreported = new ArrayList<>(jobs);
        this.hasSeries = hasSeries;
        this.metrics = metrics;
        this.dueMillis = nowMillis + PATIENCE_WITHOUT_INPUT.toMillis();
    }

    void log(long nowMillis, boolean hasPartitions) {
        warnings(nowMillis, hasPartitions).forEach(warning -> LOG.warn("{}", warning));
    }

    /** Until a partition's state is restored, its series are not known. */
    List<String> warnings(long nowMillis, boolean hasPartitions) {
        if (!hasPartitions) {
            dueMillis = nowMillis + PATIENCE_WITHOUT_INPUT.toMillis();
            return List.of();
        }
        unreported.removeIf(job -> hasSeries.test(job.name()));
        if (metrics.points() > 0 || metrics.lastUnmatched().isPresent()) {
            dueMillis = Math.min(dueMillis, nowMillis + PATIENCE.toMillis());
        }
        if (nowMillis < dueMillis) {
            return List.of();
        }
        List<String> warnings = unreported.stream().map(this::describe).toList();
        unreported.clear();
        return warnings;
    }

    private String describe(Job job) {
        String example = metrics.lastUnmatched()
                .flatMap(series -> job.selection()
                        .match()
                        .mismatch(series)
                        .map(cause -> cause + ", and a point of " + Quoting.quoted(series.key()) + " has come"))
                .orElse(
                        metrics.points() > 0
                                ? "it takes the metrics "
                                        + String.join(
                                                ", ", job.selection().match().metrics())
                                : "no point has come");
        return Quoting.oneLine("the job " + job.name() + " has matched no series on this instance: " + example
                + "; 'explain SERIES' says more");
    }
}
