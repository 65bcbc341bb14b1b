package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.kafka.RejectedHeaders;
import java.nio.charset.StandardCharsets;
import java.time.InstantSource;
import java.util.Arrays;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.streams.processor.api.ProcessorContext;

/** Counts the results of a partition's groups, and sends each to its node. */
record Forwarder(ProcessorContext<String, Object> context, PipelineMetrics metrics, InstantSource clock)
        implements PipelineOutput {
    /** Keeps a rejected record, with its headers, inside Kafka's default limit on size. */
    static final int MAX_REJECTED_BYTES = 1_000_000;

    private static final int MAX_CAUSE_CHARS = 500;

    void signal(Signal signal) {
        Child.SIGNALS.forward(context, "", signal);
    }

    @Override
    public void forecast(Forecast forecast, boolean fromCache) {
        metrics.countForecast(forecast, fromCache, clock.millis());
        Child.FORECASTS.forward(context, forecast.subject().series(), forecast);
    }

    @Override
    public void outlook(Forecast outlook) {
        Child.OUTLOOKS.forward(context, outlook.subject().series(), outlook);
    }

    @Override
    public void totals(Forecast totals) {
        Child.TOTALS.forward(context, totals.subject().series(), totals);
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
    public void forecastSkipped(String group) {
        metrics.countSkippedForecast(group);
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
        Child.HISTORY.forward(context, step.subject().series(), step);
    }

    @Override
    public void reject(Source source, Rejection reason, String cause) {
        reject(Child.REJECTED_POINTS, source, reason, cause);
    }

    /** The record has the bytes that could not be used, and its headers say why. */
    void reject(Child<byte[]> sink, Source source, Rejection reason, String cause) {
        String line = Quoting.oneLine(cause.substring(0, Math.min(cause.length(), MAX_CAUSE_CHARS)));
        metrics.countRejection(source, reason, line);
        byte[] bytes = source.bytes();
        boolean cut = bytes.length > MAX_REJECTED_BYTES;
        Headers headers = new RecordHeaders()
                .add(RejectedHeaders.CAUSE, utf8(line))
                .add(RejectedHeaders.REASON, utf8(PipelineMetrics.label(reason)))
                .add(RejectedHeaders.SOURCE_TOPIC, utf8(source.topic()))
                .add(RejectedHeaders.SOURCE_PARTITION, utf8(source.partition()))
                .add(RejectedHeaders.SOURCE_OFFSET, utf8(source.offset()));
        if (cut) {
            headers.add(RejectedHeaders.TRUNCATED_FROM, utf8(bytes.length));
        }
        sink.forward(context, null, cut ? Arrays.copyOf(bytes, MAX_REJECTED_BYTES) : bytes, headers.toArray());
    }

    private static byte[] utf8(Object value) {
        return value.toString().getBytes(StandardCharsets.UTF_8);
    }
}
