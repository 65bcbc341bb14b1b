package io.totostreams.streams.internal.clients;

import io.totostreams.forecaster.internal.grid.Aggregation;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.Interval;
import io.totostreams.forecaster.internal.grid.RawSeries;
import io.totostreams.forecaster.internal.grid.SteppedSeries;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Sender;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** Writes events and samples to a covariate topic, which it creates if need be. Each call waits for the broker. */
public record CovariateSender(Cluster cluster, String topic) {
    /** A null value cancels its key. */
    public void send(Map<String, ? extends @Nullable CovariateRecord> byKey) {
        if (byKey.isEmpty()) {
            return;
        }
        cluster.topics().createCompacted(topic, 1);
        try (Producer<byte[], byte[]> producer = cluster.producer()) {
            Sender sender = new Sender(producer);
            byKey.forEach((key, covariate) -> sender.send(new ProducerRecord<>(
                    topic,
                    key.getBytes(StandardCharsets.UTF_8),
                    covariate == null ? null : cluster.transcoder().write(topic, RecordType.COVARIATE, covariate))));
            sender.flush();
        }
    }

    /** Keyed by name, tags and time, so that sending a file again replaces its samples. Returns how many there were. */
    public long sendSamples(List<RawSeries> columns, Function<String, SeriesId> naming) {
        Map<String, CovariateRecord> samples = new LinkedHashMap<>();
        for (RawSeries column : columns) {
            SeriesId id = naming.apply(column.name());
            // A time that is repeated has the mean of its values, as it does in the file commands.
            SteppedSeries means =
                    SteppedSeries.of(column, new Grid(Interval.ofMillis(1), ZoneOffset.UTC), Aggregation.MEAN);
            for (long millis : means.steps()) {
                Instant time = Instant.ofEpochMilli(millis);
                samples.put(
                        id.key() + "@" + time,
                        new CovariateRecord(id.metric(), id.tags(), time, null, means.valueAt(millis)));
            }
        }
        send(samples);
        return samples.size();
    }

    /** Makes these the only records whose keys have the prefix, and returns how many others it cancelled. */
    public long replaceAll(String prefix, Map<String, CovariateRecord> bySuffix) {
        Map<String, @Nullable CovariateRecord> records = new LinkedHashMap<>();
        bySuffix.forEach((suffix, covariate) -> records.put(prefix + suffix, covariate));
        Set<String> stale = new HashSet<>();
        TopicReader.readAll(cluster, cluster.topics().partitions(topic), record -> {
            String key = record.key() == null ? "" : new String(record.key(), StandardCharsets.UTF_8);
            if (record.value() == null) {
                stale.remove(key);
            } else if (key.startsWith(prefix) && !records.containsKey(key)) {
                stale.add(key);
            }
        });
        stale.forEach(key -> records.put(key, null));
        send(records);
        return stale.size();
    }
}
