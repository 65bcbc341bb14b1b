package io.totostreams.streams.internal.topology;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Timer;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.group.InstanceCounts;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.meters.SparseLog;
import java.time.Duration;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the tasks of this process have been doing. Work that a failed transaction repeats counts twice. Thread-safe. */
public final class PipelineMetrics {
    private static final Logger LOG = LoggerFactory.getLogger(PipelineMetrics.class);

    private static final int MOST_LOGGED_CHARS = 300;

    private final MeterRegistry registry;
    private final Counter points;
    private final Counter ignored;
    private final Counter skipped;

    private final Counter closedSteps;
    private final Counter corrections;
    private final Counter setAside;
    private final Counter evicted;
    private final Counter stoodIn;
    private final Counter lost;
    private final Counter skippedForecasts;
    private final Counter cacheHits;
    private final Counter cacheMisses;
    private final Counter revisions;
    private final Timer latency;
    private final Timer batchTime;
    private final DistributionSummary batchSize;
    private final Map<Rejection, Counter> rejections = new EnumMap<>(Rejection.class);
    private final InstanceCounts counts = new InstanceCounts();

    private volatile @Nullable SeriesId lastUnmatched;

    public PipelineMetrics(MeterRegistry registry) {
        this.registry = registry;
        points = registry.counter("toto.points");
        ignored = registry.counter("toto.records.ignored");
        skipped = registry.counter("toto.points.skipped");
        Gauge.builder("toto.series", counts::series).register(registry);
        Gauge.builder("toto.series.waiting", counts::waitingSeries).register(registry);
        closedSteps = registry.counter("toto.steps");
        corrections = registry.counter("toto.corrections");
        setAside = registry.counter("toto.series.set.aside");
        evicted = registry.counter("toto.series.evicted");
        stoodIn = registry.counter("toto.model.failures", "outcome", "fallback");
        lost = registry.counter("toto.model.failures", "outcome", "lost");
        skippedForecasts = registry.counter("toto.skipped.forecasts");
        cacheHits = registry.counter("toto.forecasts", "cache", "hit");
        cacheMisses = registry.counter("toto.forecasts", "cache", "miss");
        revisions = registry.counter("toto.revisions");
        latency = Timer.builder("toto.forecast.latency")
                .serviceLevelObjectives(LongStream.of(1, 2, 5, 10, 15, 30, 60, 300, 3600)
                        .mapToObj(Duration::ofSeconds)
                        .toArray(Duration[]::new))
                .register(registry);
        batchTime = registry.timer("toto.batch");
        batchSize = registry.summary("toto.batch.groups");
        for (Rejection reason : Rejection.values()) {
            rejections.put(reason, registry.counter("toto.records.rejected", "reason", label(reason)));
        }
        // A counter that first appears at 1 shows no increase in Prometheus.
        for (AlertKind kind : AlertKind.values()) {
            Stream.of(AlertRecord.PAGE, AlertRecord.NOTICE).forEach(severity -> fired(kind.label(), false, severity));
        }
        Gauge.builder("toto.groups.warming.up", () -> counts.warmUpSteps().size())
                .register(registry);
        Gauge.builder(
                        "toto.warm.up.steps.left",
                        () -> counts.warmUpSteps().values().stream().reduce(0L, Math::max))
                .register(registry);
    }

    public long points() {
        return (long) points.count();
    }

    public long closedSteps() {
        return (long) closedSteps.count();
    }

    public long forecasts() {
        return (long) (cacheHits.count() + cacheMisses.count());
    }

    public long forecastsFromCache() {
        return (long) cacheHits.count();
    }

    public long rejections() {
        return (long) rejections.values().stream().mapToDouble(Counter::count).sum();
    }

    /** That of the last point that no job matched. */
    public Optional<SeriesId> lastUnmatched() {
        return Optional.ofNullable(lastUnmatched);
    }

    public InstanceCounts counts() {
        return counts;
    }

    public long skippedForecasts() {
        return (long) skippedForecasts.count();
    }

    static String label(Rejection reason) {
        return reason.name().toLowerCase(Locale.ROOT);
    }

    void countPoint() {
        points.increment();
    }

    /** For the bad parts of a record that had good ones too. */
    void countSkipped(Source source, int parts, String firstCause) {
        SparseLog.count(
                skipped,
                parts,
                total -> LOG.warn(
                        "skipped {} parts of {}-{} offset {} ({} so far): {}",
                        parts,
                        source.topic(),
                        source.partition(),
                        source.offset(),
                        total,
                        Quoting.oneLine(firstCause)));
    }

    void countUnmatched(SeriesId series) {
        ignored.increment();
        lastUnmatched = series;
    }

    void countIgnored() {
        ignored.increment();
    }

    /** Once for each series, until it has had a forecast again. */
    void countSetAside(Subject subject, String cause) {
        setAside.increment();
        String series = subject.series();
        LOG.warn(
                "the series {} of the job {} is set aside: {}",
                Quoting.oneLine(series.substring(0, Math.min(series.length(), MOST_LOGGED_CHARS))),
                subject.job(),
                cause);
    }

    void countFailedMember(String member) {
        registry.counter("toto.members.failed", "member", member).increment();
    }

    void countStep(ClosedStep step) {
        closedSteps.increment();
        if (step.correction()) {
            corrections.increment();
        }
    }

    void countEvicted(String series, String cause) {
        SparseLog.count(
                evicted,
                1,
                total -> LOG.warn(
                        "this instance is full, and has deleted {}, which {} ({} so far)",
                        Quoting.quoted(series),
                        cause,
                        total));
    }

    void countFailedForecast(String group, String cause, boolean byFallback) {
        SparseLog.count(
                byFallback ? stoodIn : lost,
                1,
                total -> LOG.warn(
                        "the model failed on the group {}, and {} ({} so far): {}",
                        Quoting.oneLine(group),
                        byFallback ? "the job's earlier model stood in" : "that forecast is lost",
                        total,
                        Quoting.oneLine(cause)));
    }

    void countSkippedForecast(String group) {
        SparseLog.count(
                skippedForecasts,
                1,
                total -> LOG.warn(
                        "the model cannot keep up, so the group {} was judged without a forecast ({} so far); add instances, or raise refresh",
                        Quoting.oneLine(group),
                        total));
    }

    void countAlert(AlertRecord alert) {
        if (alert.firing()) {
            fired(alert.kind(), alert.replayed(), String.valueOf(alert.severity()))
                    .increment();
        }
    }

    void countForecast(Forecast forecast, boolean fromCache, long nowMillis) {
        if (forecast.revision() > 0) {
            revisions.increment();
        } else {
            latency.record(nowMillis - forecast.origin().toEpochMilli(), TimeUnit.MILLISECONDS);
        }
        (fromCache ? cacheHits : cacheMisses).increment();
    }

    void countBatch(int groups, long nanos) {
        batchSize.record(groups);
        batchTime.record(nanos, TimeUnit.NANOSECONDS);
    }

    void countRejection(Source source, Rejection reason, String cause) {
        SparseLog.count(
                Objects.requireNonNull(rejections.get(reason)),
                1,
                total -> LOG.warn(
                        "rejected {}-{} offset {} ({} so far as {}): {}",
                        source.topic(),
                        source.partition(),
                        source.offset(),
                        total,
                        label(reason),
                        cause));
    }

    private Counter fired(String kind, boolean replayed, String severity) {
        return registry.counter(
                "toto.alerts", "kind", kind, "replayed", Boolean.toString(replayed), "severity", severity);
    }
}
