package io.totostreams.streams.internal.input;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.prometheus.BackfillHeader;
import io.totostreams.streams.internal.prometheus.Metadata;
import io.totostreams.streams.internal.prometheus.MetricType;
import io.totostreams.streams.internal.prometheus.RequestReader;
import io.totostreams.streams.internal.prometheus.TimeSeries;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.kafka.common.header.Headers;

/** Records of remote write 2.0, uncompressed, as the receiver and {@code backfill} write them. */
record PrometheusProto(Points points) {
    /** With its times and values, a span must fit in a record of the re-keyed topic. */
    private static final int MOST_IN_A_SPAN = 50_000;

    void read(byte[] bytes, Headers headers) throws MalformedRecordException {
        List<TimeSeries> all = RequestReader.read(bytes, true).series();
        Optional<BackfillHeader> backfill = BackfillHeader.in(headers);
        for (TimeSeries series : all) {
            points.part(() -> {
                if (backfill.isPresent()) {
                    readSpan(series, backfill.get());
                } else {
                    readSamples(series);
                }
            });
        }
    }

    private void readSamples(TimeSeries series) throws MalformedRecordException {
        String metric = series.id().metric();
        boolean isBucket = TimeSeries.isBucket(series.id());
        if (isBucket && !points.isReadByAnExpression(metric)) {
            return;
        }
        for (int i = 0; i < series.size(); i++) {
            boolean ends = TimeSeries.isStaleMarker(series.values()[i]);
            if (ends || Double.isFinite(series.values()[i])) {
                points.add(point(series, i, false), isBucket || ends);
            }
        }
    }

    private void readSpan(TimeSeries series, BackfillHeader header) throws MalformedRecordException {
        long[] times = series.epochMillis();
        HistorySpan.Cover cover = header.cover();
        boolean fits = series.size() <= MOST_IN_A_SPAN
                && times[times.length - 1] >= cover.fromMillis()
                && times[times.length - 1] < cover.toMillis();
        for (int i = 0; i < times.length; i++) {
            fits &= (i == 0 || times[i - 1] <= times[i]) && Math.abs(series.values()[i]) <= RawSeries.MAX_MAGNITUDE;
        }
        if (!fits) {
            throw new MalformedRecordException("a span of history must have up to " + MOST_IN_A_SPAN
                    + " usable values, in time order and inside its times");
        }
        points.addSpan(new Points.Span(point(series, 0, header.fromFile()), cover, times, series.values()));
    }

    /** A file's {@code cost_total} may be a sum for each row, so the name alone is not enough. Resets are rare. */
    private static boolean risesLikeACounter(TimeSeries series) {
        double[] values = series.values();
        return series.id().metric().endsWith("_total")
                && IntStream.range(1, values.length)
                                        .filter(i -> values[i] < values[i - 1])
                                        .count()
                                * 20
                        < values.length;
    }

    private Points.Point point(TimeSeries series, int index, boolean fromFile) throws MalformedRecordException {
        String metric = series.id().metric();
        Metadata metadata = series.metadata();
        long millis = Points.Stamp.of(Instant.ofEpochMilli(series.epochMillis()[index]))
                .epochMillis();
        return new Points.Point(
                points.admit(series.id()),
                fromFile && !risesLikeACounter(series)
                        ? Kind.GAUGE
                        : metadata.type().kindOf(metric),
                new Reading(millis, 0, series.values()[index], series.startMillis()),
                metadata.unitOf(metric),
                OtlpSource.NONE,
                metadata.type() == MetricType.UNKNOWN ? KindSource.GUESSED : KindSource.ANNOUNCED,
                points.hashOfDropped(series.id().metric(), series.id().tags()));
    }
}
