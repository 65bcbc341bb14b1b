package io.totostreams.streams.internal.explain;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.kafka.Cluster;
import java.time.Instant;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Says in plain words what becomes of one series: first by the settings, and then by what the topics hold. */
public final class Explanation {
    private final Settings settings;
    private final SeriesId asked;
    private final SeriesId series;
    private final Consumer<String> lines;

    public Explanation(Settings settings, SeriesId asked, Consumer<String> lines) {
        this.settings = settings;
        this.asked = asked;
        this.series = settings.replicaLabels().droppedFrom(settings.input().withoutDroppedTags(asked));
        this.lines = line -> lines.accept(Quoting.oneLine(line));
    }

    public void bySettings() {
        lines.accept(series.key());
        if (!series.equals(asked)) {
            item("that is its name once input.dropTags has been applied");
        }
        for (Derivation derivation : settings.derived()) {
            if (derivation.name().equals(series.metric())) {
                item("it is derived: " + derivation.text());
            } else if (derivation.reads(series)) {
                item("it is an input of the derived series "
                        + derivation.resultOf(series).key());
            }
        }
        heading("Jobs");
        if (matching().isEmpty()) {
            item("no job matches it, so it is not forecast");
        }
        settings.jobs()
                .forEach(job -> item(job.name()
                        + job.selection()
                                .match()
                                .mismatch(series)
                                .map(cause -> " does not take it: " + cause)
                                .orElse(" matches it")));
    }

    public void byTopics(Cluster cluster) {
        describe(
                new SeriesTracer(cluster, settings, series).trace(),
                cluster.clock().instant());
    }

    void describe(SeriesTrace trace, Instant now) {
        heading("Input");
        describeInput(trace, now);
        heading("Rejected");
        if (trace.rejected.isEmpty()) {
            item("nothing of it among the newest records of "
                    + settings.topics().rejected());
        }
        trace.rejected.forEach((reason, rejected) -> item(rejected.count + " as " + reason + ", the last "
                + SeriesProgress.when(rejected.last, now) + ": " + rejected.cause));
        for (Job job : matching()) {
            heading("Under the job " + job.name());
            new SeriesProgress(settings, job, series, trace, now).sentences().forEach(this::item);
        }
        heading("Service");
        String id = settings.topics().applicationId();
        item(trace.serviceRuns ? id + " is running" : "no instance of " + id + " is running, so nothing is being read");
        if (!trace.knownJobs.isEmpty()
                && !settings.jobs().stream().map(Job::name).allMatch(trace.knownJobs::contains)) {
            item("its jobs are not all those above, but " + String.join(", ", new TreeSet<>(trace.knownJobs))
                    + "; give this command its --config, or restart it with these settings");
        }
    }

    private void describeInput(SeriesTrace trace, Instant now) {
        if (trace.pointMillis.isEmpty()) {
            item("no point of it " + (trace.inputSearched ? "in " : "among the newest records of ")
                    + String.join(", ", settings.topics().inputs()) + " or "
                    + settings.topics().ingest());
            if (!trace.alike.isEmpty()) {
                item("these series have points, and a name like it: " + String.join(", ", trace.alike));
            }
        } else {
            item("its points arrive; the newest is dated "
                    + SeriesProgress.when(Instant.ofEpochMilli(trace.pointMillis.last()), now));
        }
        if (trace.backfilled) {
            item("backfill has sent history for it");
        }
    }

    private List<Job> matching() {
        return settings.jobs().stream().filter(job -> job.matches(series)).toList();
    }

    private void heading(String text) {
        lines.accept("");
        lines.accept(text);
    }

    private void item(String text) {
        lines.accept("  " + text);
    }
}
