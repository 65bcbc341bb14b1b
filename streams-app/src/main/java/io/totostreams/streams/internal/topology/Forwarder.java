package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.output.PipelineOutput;
import io.totostreams.pipeline.internal.output.Rejection;
import io.totostreams.pipeline.internal.output.Source;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.kafka.RejectedHeaders;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/**
 * Sends a processor's results downstream. Records carry the wall clock, never event time: retention would delete a
 * replay of old data within minutes.
 */
record Forwarder(ProcessorContext<String, Object> context, PipelineMetrics metrics) implements PipelineOutput {
    /** Keeps a rejected record, with its headers, inside Kafka's default limit on size. */
    static final int MAX_REJECTED_BYTES = 1_000_000;

    private static final int MAX_CAUSE_CHARS = 500;

    void toGroup(String group, Routed point) {
        context.forward(record(group, point));
    }

    @Override
    public void forecast(Forecast forecast, boolean fromCache) {
        metrics.countForecast(forecast, fromCache);
        context.forward(record(forecast.subject().series(), forecast));
    }

    @Override
    public void outlook(Forecast outlook) {
        context.forward(record(outlook.subject().series(), new OutlookRecord(outlook)));
    }

    @Override
    public void totals(Forecast totals) {
        context.forward(record(totals.subject().series(), new TotalsRecord(totals)));
    }

    @Override
    public void batch(int groups, long nanos) {
        metrics.countBatch(groups, nanos);
    }

    @Override
    public void forecastFailed(String group, String cause, boolean stoodIn) {
        metrics.countFailedForecast(group, cause, stoodIn);
    }

    @Override
    public void setAside(Subject subject, String cause) {
        metrics.countSetAside(subject, cause);
    }

    @Override
    public void evicted(String series, String cause) {
        metrics.countEvicted(series, cause);
    }

    @Override
    public void memberFailed(String member) {
        metrics.countFailedMember(member);
    }

    @Override
    public void history(ClosedStep step) {
        metrics.countStep(step);
        context.forward(record(step.subject().series(), step));
    }

    @Override
    public void reject(Source source, Rejection reason, String cause) {
        String line = Quoting.oneLine(cause.substring(0, Math.min(cause.length(), MAX_CAUSE_CHARS)));
        metrics.countRejection(source, reason, line);
        byte[] bytes = source.bytes();
        boolean cut = bytes.length > MAX_REJECTED_BYTES;
        Record<String, Object> record =
                record(null, new RejectedRecord(cut ? Arrays.copyOf(bytes, MAX_REJECTED_BYTES) : bytes));
        Headers headers = record.headers()
                .add(RejectedHeaders.CAUSE, utf8(line))
                .add(RejectedHeaders.REASON, utf8(PipelineMetrics.label(reason)))
                .add(RejectedHeaders.SOURCE_TOPIC, utf8(source.topic()))
                .add(RejectedHeaders.SOURCE_PARTITION, utf8(source.partition()))
                .add(RejectedHeaders.SOURCE_OFFSET, utf8(source.offset()));
        if (cut) {
            headers.add(RejectedHeaders.TRUNCATED_FROM, utf8(bytes.length));
        }
        context.forward(record);
    }

    private Record<String, Object> record(@Nullable String key, Object value) {
        return new Record<>(key, value, context.currentSystemTimeMs());
    }

    private static byte[] utf8(Object value) {
        return value.toString().getBytes(StandardCharsets.UTF_8);
    }
}
