package io.totostreams.streams.internal.clients;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Verdict;
import io.totostreams.streams.internal.calendar.CalendarFeed;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** What the topics hold of a job's past, as groups that can be run again under other rules. */
public final class RecordedHistory {
    /** About what a step takes while it is gathered, and then as a point and as a step. */
    private static final int STEP_BYTES = 128;

    private final Cluster cluster;
    private final Settings settings;
    private final Map<String, String> units = new HashMap<>();

    /** By job, series and time. A correction replaces its step. */
    private final Map<String, Map<String, NavigableMap<Long, Double>>> steps = new HashMap<>();

    private long count;

    /** Reads the steps that each job has closed, of the series that it still matches and that are wanted. */
    public RecordedHistory(Cluster cluster, Settings settings, BiPredicate<Job, SeriesId> wanted) {
        this.cluster = cluster;
        this.settings = settings;
        readAll(settings.topics().history(), record -> {
            ClosedStep step = cluster.transcoder()
                    .parseOrSkip(record, OutputParser::closedStep)
                    .orElse(null);
            Job job = step == null ? null : settings.job(step.subject().job());
            if (step != null && job != null) {
                SeriesId series =
                        SeriesId.of(step.subject().metric(), step.subject().tags());
                if (job.matches(series) && wanted.test(job, series)) {
                    add(step);
                }
            }
        });
    }

    /** With the calendar as it stands now. */
    public List<JobGroup> groups() {
        CalendarFeed feed =
                new CalendarFeed(settings.jobs(), settings.input(), cluster.transcoder(), new SimpleMeterRegistry());
        if (feed.isWanted()) {
            settings.topics().covariates().forEach(topic -> readAll(topic, feed::accept));
        }
        return settings.jobs().stream()
                .flatMap(job -> JobGroups.of(job.forClosedSteps(), seriesOf(job)).stream()
                        .map(one -> one.with(new Covariates(
                                job.forecasts().covariates(), one.group().grid(), Map.of(), feed.calendar()))))
                .toList();
    }

    /** Empty if it has none. */
    public String unitOf(SeriesId series) {
        return units.getOrDefault(series.key(), "");
    }

    private void add(ClosedStep step) {
        if (++count > Runtime.getRuntime().maxMemory() / STEP_BYTES) {
            throw new BadInputException(
                    "the history has more steps than the heap can hold; narrow it with --job or --match, or give Java a larger -Xmx");
        }
        Optional.ofNullable(step.unit())
                .ifPresent(unit -> units.put(step.subject().series(), unit));
        if (isWhole(step)) {
            steps.computeIfAbsent(step.subject().job(), job -> new TreeMap<>())
                    .computeIfAbsent(step.subject().series(), series -> new TreeMap<>())
                    .put(step.timestamp().toEpochMilli(), step.value());
        }
    }

    /** A step that lacks part of its count would be replayed as a dip, which the service knew it was not. */
    static boolean isWhole(ClosedStep step) {
        return Stream.of(Verdict.RESET, Verdict.UNFINISHED)
                .noneMatch(part -> Objects.equals(part.skipped(), step.verdict().skipped()));
    }

    private List<RawSeries> seriesOf(Job job) {
        return steps.getOrDefault(job.name(), Map.of()).entrySet().stream()
                .map(series -> new RawSeries(
                        series.getKey(),
                        series.getValue().keySet().stream()
                                .mapToLong(Long::longValue)
                                .toArray(),
                        series.getValue().values().stream()
                                .mapToDouble(Double::doubleValue)
                                .toArray()))
                .toList();
    }

    private void readAll(String topic, TopicReader.Handler handler) {
        TopicReader.readAll(cluster, cluster.topics().partitions(topic), record -> {
            Interrupts.check();
            handler.accept(record);
        });
    }
}
