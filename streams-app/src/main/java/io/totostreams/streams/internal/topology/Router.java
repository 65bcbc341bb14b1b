package io.totostreams.streams.internal.topology;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Route;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/** Decodes input records and keys each point by its group in each matching job. Producers' keys are not trusted. */
final class Router extends ContextualProcessor<byte[], byte[], String, Object> {
    /** A point takes a record up to this size with it, in case the next stage must reject it. */
    private static final int MAX_CARRIED_BYTES = 64 << 10;

    private final Settings settings;
    private final PointDecoder decoder;
    private final PipelineMetrics metrics;
    private final InstantSource clock;
    private final ThreadLocal<TimeShare> shares;

    Router(ServiceTopology service, ThreadLocal<TimeShare> shares) {
        this.shares = shares;
        this.settings = service.settings();
        this.decoder = new PointDecoder(settings, service.transcoder());
        this.metrics = service.metrics();
        this.clock = service.tasks().clock();
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
        shares.get().recordRead(clock.millis());
        if (record.value() == null) {
            metrics.countIgnored();
            return;
        }
        RecordMetadata origin = context().recordMetadata().orElseThrow();
        Source source = new Source(
                origin.topic(),
                origin.partition(),
                origin.offset(),
                record.value(),
                record.key() == null ? 0 : Arrays.hashCode(record.key()) | 1);
        try {
            route(decoder.decode(source, record.headers(), record.timestamp()), source);
        } catch (MalformedRecordException e) {
            reject(source, e.isTooLarge() ? Rejection.TOO_LARGE : Rejection.MALFORMED, String.valueOf(e.getMessage()));
        }
    }

    private void route(Points points, Source whole) {
        if (points.badParts() > 0) {
            metrics.countSkipped(whole, points.badParts(), points.firstCause());
        }
        if (points.isEmpty()) {
            metrics.countIgnored();
        }
        Source source = points.good().size() == 1 && whole.bytes().length <= MAX_CARRIED_BYTES
                ? whole
                : whole.with(new byte[0]);

        ReplicaLabels labels = decoder.replicaLabels();
        points.good().forEach(point -> route(point.from(source).without(labels), point.droppedTags(), true));
        points.forExpressions().forEach(point -> route(point.from(source).without(labels), point.droppedTags(), false));
        for (Points.Span span : points.spans()) {
            HistorySpan routed = new HistorySpan(
                            span.first().from(source), span.cover(), span.epochMillis(), span.values())
                    .without(labels);
            settings.jobs().stream()
                    .filter(job -> job.matches(routed.series()))
                    .forEach(job -> Child.BY_GROUP.forward(context(), job.groupOf(routed.series()), routed));
        }
    }

    private void route(RoutedPoint point, int droppedTags, boolean forJobs) {
        List<Route> routes = Route.of(point, droppedTags, forJobs, settings.jobs());
        long now = clock.millis();
        if (routes.isEmpty()) {
            metrics.countUnmatched(point.series());
        } else if (Math.abs(point.reading().value()) > RawSeries.MAX_MAGNITUDE) {
            reject(
                    point.asRejected(),
                    Rejection.TOO_LARGE,
                    "the value " + point.reading().value() + " is beyond " + RawSeries.MAX_MAGNITUDE);
        } else if (point.epochMillis() > now + settings.input().maxAhead().toMillis()) {
            String cause = "the timestamp " + Instant.ofEpochMilli(point.epochMillis())
                    + " is more than input.maxAhead in the future; it is now " + Instant.ofEpochMilli(now);
            reject(point.asRejected(), Rejection.FUTURE, cause);
        } else {
            metrics.countPoint();
            routes.forEach(route -> Child.BY_GROUP.forward(context(), route.group(), route.routed()));
        }
    }

    private void reject(Source source, Rejection reason, String cause) {
        new Forwarder(context(), metrics, clock).reject(Child.REJECTED_INPUT, source, reason, cause);
    }
}
