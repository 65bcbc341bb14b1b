package io.totostreams.streams.internal.clients;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.InputFormat;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.series.TimeOrder;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Sender;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;

/** Writes points to a topic, keyed by series. */
public final class PointProducer implements AutoCloseable {
    private final Producer<byte[], byte[]> producer;
    private final Sender sender;
    private final String topic;
    private final Function<MetricPoint, byte[]> encoding;

    public PointProducer(Cluster cluster, String topic) {
        this(cluster, topic, InputFormat.JSON);
    }

    /** To the first of the input topics, in its format. */
    public PointProducer(Cluster cluster, Settings settings) {
        this(
                cluster,
                settings.topics().firstInput(),
                settings.input().formatOf(settings.topics().firstInput()));
    }

    private PointProducer(Cluster cluster, String topic, InputFormat format) {
        this.encoding = switch (format) {
            case AUTO, JSON -> JsonRecords::write;
            case AVRO -> point -> cluster.transcoder().toAvro(topic, RecordType.POINT, point);
            default ->
                throw new BadInputException(
                        "the topic " + topic + " is set to a collector's format, and we send only JSON or Avro");
        };
        this.producer = cluster.producer();
        this.sender = new Sender(producer);
        this.topic = topic;
    }

    public void send(SeriesId series, long epochMillis, double value) {
        MetricPoint point = new MetricPoint(series.metric(), series.tags(), Instant.ofEpochMilli(epochMillis), value);
        sender.send(new ProducerRecord<>(topic, series.key().getBytes(StandardCharsets.UTF_8), encoding.apply(point)));
    }

    /** Sends every point in time order, as collectors would have, and returns how many there were. */
    public long replay(List<RawSeries> all, Function<String, SeriesId> naming) {
        List<SeriesId> ids =
                all.stream().map(series -> naming.apply(series.name())).toList();
        AtomicLong sent = new AtomicLong();
        long total = all.stream().mapToLong(series -> series.values().length).sum();
        try (Progress progress = new Progress("sending", total)) {
            TimeOrder.forEach(all, (series, epochMillis, value) -> {
                Interrupts.check();
                send(ids.get(series), epochMillis, value);
                progress.report(sent.incrementAndGet());
            });
        }
        flush();
        return total;
    }

    public void flush() {
        sender.flush();
    }

    @Override
    public void close() {
        producer.close();
    }
}
