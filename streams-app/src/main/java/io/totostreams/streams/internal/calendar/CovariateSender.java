package io.totostreams.streams.internal.calendar;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.files.internal.read.IcsFile;
import io.totostreams.schemas.internal.json.CovariateParser;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Sender;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerRecord;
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

    /**
     * Makes these the only records whose keys have the prefix, and returns how many others it cancelled. It sends only
     * what differs from the topic.
     *
     * @param keeps whether a record that is not among them stays all the same
     */
    public long replaceAll(String prefix, Map<String, CovariateRecord> bySuffix, Predicate<CovariateRecord> keeps) {
        Map<String, Optional<CovariateRecord>> held = new HashMap<>();
        TopicReader.readAll(cluster, cluster.topics().partitions(topic), record -> {
            String key = TopicReader.keyOf(record);
            if (record.value() == null) {
                held.remove(key);
            } else if (key.startsWith(prefix)) {
                held.put(key, parse(record));
            }
        });
        Map<String, @Nullable CovariateRecord> changes = new LinkedHashMap<>();
        bySuffix.forEach((suffix, covariate) -> {
            if (!Optional.of(covariate).equals(held.remove(prefix + suffix))) {
                changes.put(prefix + suffix, covariate);
            }
        });
        held.values().removeIf(old -> old.filter(keeps).isPresent());
        held.keySet().forEach(key -> changes.put(key, null));
        send(changes);
        return held.size();
    }

    private Optional<CovariateRecord> parse(ConsumerRecord<byte[], byte[]> record) {
        try {
            return Optional.of(
                    CovariateParser.parse(cluster.transcoder().read(record.topic(), record.headers(), record.value())));
        } catch (MalformedRecordException e) {
            return Optional.empty();
        }
    }

    /** What the keys of a calendar's events start with. Sending a calendar of the same name and tags replaces it. */
    public static String calendarPrefix(String name, Map<String, String> tags) {
        return "ics/" + SeriesId.of(name, tags).key() + "/";
    }

    /** An event's own effect outranks {@code effect}. */
    public static CovariateRecord record(
            String name, Map<String, String> tags, IcsFile.Event event, @Nullable Double effect) {
        return new CovariateRecord(
                name, tags, event.start(), event.end(), 1, event.effect() == null ? effect : event.effect());
    }
}
