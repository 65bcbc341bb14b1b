package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.PointParser;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.service.StreamsDefaults;
import io.totostreams.streams.internal.topology.ServiceTopology;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.StreamsBuilder;
import org.apache.kafka.streams.kstream.Consumed;
import org.apache.kafka.streams.kstream.Produced;
import org.apache.kafka.streams.kstream.Repartitioned;
import org.apache.kafka.streams.processor.api.ContextualProcessor;
import org.apache.kafka.streams.processor.api.Record;

/**
 * The least that any service could do: it parses points, re-keys them, and writes as many history records and
 * forecasts, of the same size and with the same guarantees. It has no state and no model.
 */
public final class Baseline extends ContextualProcessor<String, Routed, String, byte[]> {
    private final Job job;
    private final double[][] quantiles;

    private Baseline(Job job) {
        this.job = job;
        this.quantiles = Rounding.toSpread(IntStream.range(0, 9)
                .mapToObj(level -> Stats.map(job.forecasts().horizon(), step -> 100 + level + Math.sin(step)))
                .toArray(double[][]::new));
    }

    /** Takes settings as {@code KEY=VALUE}, and runs until it is killed. */
    public static void main(String[] assignments) {
        SettingsTree tree = new SettingsTree(Map.of());
        List.of(assignments).forEach(tree::set);
        Settings settings = Settings.of(tree);
        Topics topics = settings.topics();
        try (Cluster cluster = Cluster.connect(settings)) {
            Provisioning.prepare(cluster, settings);
        }
        Job job = settings.jobs().get(0);
        StreamsBuilder builder = new StreamsBuilder();
        builder.stream(topics.inputs(), Consumed.with(Serdes.ByteArray(), Serdes.ByteArray()))
                .map((key, value) -> route(job, value))
                .repartition(Repartitioned.with(Serdes.String(), ServiceTopology.ROUTED)
                        .withNumberOfPartitions(topics.partitions()))
                .process(() -> new Baseline(job))
                .to(
                        (key, value, context) -> value.length > 1000 ? topics.forecasts() : topics.history(),
                        Produced.with(Serdes.String(), Serdes.ByteArray()));
        new KafkaStreams(builder.build(), StreamsDefaults.with(settings.kafka())).start();
    }

    @Override
    public void process(Record<String, Routed> record) {
        RoutedPoint point = (RoutedPoint) record.value();
        Subject subject = new Subject(
                job.name(),
                point.series().key(),
                point.series().metric(),
                point.series().tags());
        Instant time = Instant.ofEpochMilli(point.epochMillis());
        long interval = Objects.requireNonNull(job.steps().interval()).meanMillis();
        Record<String, Routed> out = record.withKey(subject.series());
        context()
                .forward(out.withValue(JsonRecords.write(new ClosedStep(
                        subject,
                        time,
                        interval,
                        point.reading().value(),
                        false,
                        new ClosedStep.Judge(time, 0, 0),
                        0,
                        null,
                        Verdict.NONE))));
        if ((point.epochMillis() / interval + subject.series().hashCode())
                        % job.forecasts().refreshAt(null)
                == 0) {
            context()
                    .forward(out.withValue(JsonRecords.write(new Forecast(
                            subject,
                            time,
                            interval,
                            time,
                            0,
                            "baseline@0000000",
                            Map.of(),
                            Map.of(),
                            quantiles,
                            null,
                            null,
                            null,
                            null,
                            null))));
        }
    }

    private static KeyValue<String, Routed> route(Job job, byte[] value) {
        try {
            MetricPoint point = PointParser.parse(value);
            SeriesId series = SeriesId.of(point.metric(), point.tags());
            return KeyValue.pair(
                    job.groupOf(series),
                    new RoutedPoint(
                            series,
                            Kind.GAUGE,
                            Reading.of(point.timestamp().toEpochMilli(), point.value()),
                            new Source("metrics", 0, 0, value)));
        } catch (MalformedRecordException e) {
            throw new IllegalArgumentException(e);
        }
    }
}
