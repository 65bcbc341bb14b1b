package io.totostreams.streams.internal.topology;

import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.pipeline.internal.groups.Delivery;
import io.totostreams.pipeline.internal.output.Rejection;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.settings.ReplicaLabels;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.steps.HistorySpan;
import io.totostreams.pipeline.internal.steps.RoutedPoint;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import java.time.Instant;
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
    private final ThreadLocal<TimeShare> shares;

    Router(Settings settings, Transcoder transcoder, PipelineMetrics metrics, ThreadLocal<TimeShare> shares) {
        this.shares = shares;
        this.settings = settings;
        this.decoder = new PointDecoder(settings, transcoder);
        this.metrics = metrics;
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
        shares.get().recordRead(context().currentSystemTimeMs());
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
        Forwarder out = new Forwarder(context(), metrics);
        try {
            route(decoder.decode(source, record.headers(), record.timestamp()), source, out);
        } catch (MalformedRecordException e) {
            out.reject(
                    source, e.isTooLarge() ? Rejection.TOO_LARGE : Rejection.MALFORMED, String.valueOf(e.getMessage()));
        }
    }

    private void route(Points points, Source whole, Forwarder out) {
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
        points.good().forEach(point -> route(point.from(source).without(labels), point.droppedTags(), true, out));
        points.forExpressions()
                .forEach(point -> route(point.from(source).without(labels), point.droppedTags(), false, out));
        for (Points.Span span : points.spans()) {
            HistorySpan routed = new HistorySpan(
                            span.first().from(source), span.cover(), span.epochMillis(), span.values())
                    .without(labels);
            settings.jobs().stream()
                    .filter(job -> job.matches(routed.series()))
                    .forEach(job -> out.toGroup(job.groupOf(routed.series()), routed));
        }
    }

    private void route(RoutedPoint point, int droppedTags, boolean forJobs, Forwarder out) {
        List<Delivery> deliveries = Delivery.of(point, droppedTags, forJobs, settings.jobs());
        long now = context().currentSystemTimeMs();
        if (deliveries.isEmpty()) {
            metrics.countUnmatched(point.series());
        } else if (Math.abs(point.reading().value()) > RawSeries.MAX_MAGNITUDE) {
            out.reject(
                    point.asRejected(),
                    Rejection.TOO_LARGE,
                    "the value " + point.reading().value() + " is beyond " + RawSeries.MAX_MAGNITUDE);
        } else if (point.epochMillis() > now + settings.input().maxAhead().toMillis()) {
            String cause = "the timestamp " + Instant.ofEpochMilli(point.epochMillis())
                    + " is more than input.maxAhead in the future; it is now " + Instant.ofEpochMilli(now);
            out.reject(point.asRejected(), Rejection.FUTURE, cause);
        } else {
            metrics.countPoint();
            deliveries.forEach(delivery -> out.toGroup(delivery.group(), delivery.routed()));
        }
    }
}
