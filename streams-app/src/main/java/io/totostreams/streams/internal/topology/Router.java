package io.totostreams.streams.internal.topology;

import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.forecaster.internal.jobs.Job;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.PointParser;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.streams.internal.groups.Rejection;
import io.totostreams.streams.internal.settings.Settings;
import io.totostreams.streams.internal.state.RoutedPoint;
import io.totostreams.streams.internal.state.Source;
import java.time.Instant;
import java.util.List;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.processor.api.RecordMetadata;

/** Decodes input records and keys each point by its group in each matching job. Producers' keys are not trusted. */
final class Router extends ContextualProcessor<byte[], byte[], String, Outgoing> {
    /** Names go into keys and into every output record, so this bounds those too. */
    static final int MAX_RECORD_BYTES = 64 << 10;

    private final Settings settings;
    private final Activity activity;
    private final ThreadLocal<TimeShare> shares;

    Router(Settings settings, Activity activity, ThreadLocal<TimeShare> shares) {
        this.shares = shares;
        this.settings = settings;
        this.activity = activity;
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
        shares.get().recordRead(context().currentSystemTimeMs());
        if (record.value() == null) {
            activity.countIgnored();
            return;
        }
        RecordMetadata origin = context().recordMetadata().orElseThrow();
        Source source = new Source(origin.topic(), origin.partition(), origin.offset(), record.value());
        Forwarder out = new Forwarder(context(), activity);
        if (source.bytes().length > MAX_RECORD_BYTES) {
            String cause = "the record has " + source.bytes().length + " bytes, and the limit is " + MAX_RECORD_BYTES;
            out.reject(source, Rejection.TOO_LARGE, cause);
            return;
        }
        try {
            route(PointParser.parse(source.bytes()), source, out);
        } catch (MalformedRecordException e) {
            out.reject(source, Rejection.MALFORMED, String.valueOf(e.getMessage()));
        }
    }

    private void route(MetricPoint point, Source source, Forwarder out) {
        SeriesId series = SeriesId.of(point.metric(), point.tags());
        List<Job> jobs = settings.jobs().stream()
                .filter(job -> job.match().matches(series))
                .toList();
        Instant now = Instant.ofEpochMilli(context().currentSystemTimeMs());
        if (jobs.isEmpty()) {
            activity.countIgnored();
        } else if (Math.abs(point.value()) > RawSeries.MAX_MAGNITUDE) {
            out.reject(
                    source,
                    Rejection.TOO_LARGE,
                    "the value " + point.value() + " is beyond " + RawSeries.MAX_MAGNITUDE);
        } else if (point.timestamp().isAfter(now.plus(settings.maxAhead()))) {
            String cause = "the timestamp " + point.timestamp()
                    + " is more than input.maxAhead in the future; it is now " + now;
            out.reject(source, Rejection.FUTURE, cause);
        } else {
            activity.countPoint();
            byte[] routed = new RoutedPoint(series, point.timestamp().toEpochMilli(), point.value(), source).toBytes();
            jobs.forEach(job -> out.toGroup(job.groupOf(series), routed));
        }
    }
}
