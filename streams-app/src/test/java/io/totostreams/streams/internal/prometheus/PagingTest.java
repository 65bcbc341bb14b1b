package io.totostreams.streams.internal.prometheus;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.stream.LongStream;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.junit.jupiter.api.Test;

class PagingTest {
    @Test
    void batchesAreSmallAndPickEachSeriesOnce() {
        Random random = new Random(3);
        Set<SeriesId> all = new HashSet<>();
        for (int i = 0; i < 2000; i++) {
            all.add(SeriesId.of(
                    "m" + random.nextInt(1 + random.nextInt(30)),
                    Map.of(
                            "cpu",
                            random.nextBoolean() ? "" : "a.b|" + random.nextInt(40),
                            "mode",
                            "(" + random.nextInt(3))));
        }

        List<SeriesId> picked = new ArrayList<>();
        for (Batches.Batch batch : Batches.of(all, 20)) {
            SeriesSelector selector = ExpressionParser.parseSelector(new SeriesSelector(batch.matchers()).toString());
            List<SeriesId> some = all.stream().filter(selector::matches).toList();
            assertThat(some).hasSize(batch.series()).hasSizeLessThanOrEqualTo(20);
            picked.addAll(some);
        }
        assertThat(picked).hasSameSizeAs(all);
        assertThat(Set.copyOf(picked)).isEqualTo(all);
    }

    @Test
    void spansComeNewestFirstStartOnADayFitARecordAndCoverTheSeries() throws MalformedRecordException {
        long start = Instant.parse("2026-03-01T05:00:07Z").toEpochMilli();
        long[] times = LongStream.range(0, 100_000).map(i -> start + 15_000 * i).toArray();
        TimeSeries series = new TimeSeries(
                SeriesId.parse("m_total"),
                times,
                new Random(1).doubles(times.length).toArray(),
                0,
                Metadata.NONE);
        Map<byte[], BackfillHeader> records = new LinkedHashMap<>();
        SpanSender.forEachSpan(
                series,
                OptionalLong.empty(),
                false,
                (slice, header) -> records.put(RequestWriter.v2(List.of(slice)), header));

        PointDecoder decoder = new PointDecoder(Settings.of(new SettingsTree(Map.of())), new Transcoder());
        long end = times[times.length - 1] + 1;
        long covered = 0;
        for (Map.Entry<byte[], BackfillHeader> record : records.entrySet()) {
            Headers headers = new RecordHeaders()
                    .add(BackfillHeader.NAME, record.getValue().toBytes());
            Points.Span span = decoder.decode(new Source("toto.ingest", 0, 0, record.getKey()), headers, 0)
                    .spans()
                    .get(0);
            assertThat(record.getKey().length).isLessThan(900_000);
            assertThat(span.first().kind()).isEqualTo(Kind.COUNTER);
            assertThat(span.cover().toMillis()).isEqualTo(end);
            assertThat(span.cover().continued()).isEqualTo(covered > 0);
            end = span.cover().fromMillis();
            assertThat(end == start || end % 86_400_000 == 7000).isTrue();
            covered += LongStream.of(span.epochMillis())
                    .filter(time -> time >= span.cover().fromMillis())
                    .count();
        }
        assertThat(covered).isEqualTo(times.length);
    }
}
