package io.totostreams.streams.internal.models;

import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Follower;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The layout of the models topic. Its first partition has a {@link ModelList} for each job, under {@code current/JOB}.
 * Its second has the weights, under {@code chunk/UPLOAD/NUMBER}, so that following the lists does not download them.
 */
public record ModelTopic(Cluster cluster, String name) {
    private static final String LIST = "current/";
    private static final String CHUNK = "chunk/";

    public void create() {
        cluster.topics().createCompacted(name, 2);
    }

    public Catalog read() {
        return read(version -> {});
    }

    /** The listener hears of each catalog that the topic still holds, the oldest first. */
    Catalog read(Consumer<Catalog> listener) {
        AtomicReference<Catalog> catalog = new AtomicReference<>(Catalog.EMPTY);
        TopicReader.readAll(
                cluster, cluster.topics().partitions(name).stream().limit(1).toList(), record -> {
                    apply(catalog, record);
                    listener.accept(Objects.requireNonNull(catalog.get()));
                });
        return Objects.requireNonNull(catalog.get());
    }

    /** The listener hears of the catalog before this returns, and then every few seconds, changed or not. */
    public Follower follow(Consumer<Catalog> listener) {
        AtomicReference<Catalog> catalog = new AtomicReference<>(Catalog.EMPTY);
        return Follower.start(
                cluster,
                new Follower.Plan(
                        List.of(name),
                        partition -> partition == 0,
                        record -> apply(catalog, record),
                        () -> listener.accept(Objects.requireNonNull(catalog.get())),
                        () -> catalog.set(Catalog.EMPTY)));
    }

    ProducerRecord<byte[], byte[]> record(ModelList list) {
        return new ProducerRecord<>(
                name,
                0,
                (LIST + list.job()).getBytes(StandardCharsets.UTF_8),
                cluster.transcoder().write(name, RecordType.MODEL_LIST, list));
    }

    static String chunkPrefix(String upload) {
        return CHUNK + upload + "/";
    }

    /** A topic that was only just created may not be known to every broker yet, and has the two that we gave it. */
    int chunkPartition() {
        int count = cluster.topics().partitions(name).size();
        return count == 0 ? 1 : Math.min(1, count - 1);
    }

    /** Gives each chunk and tombstone with its key, in the order in which they were written. */
    void readChunks(BiConsumer<String, ConsumerRecord<byte[], byte[]>> action) {
        TopicReader.readAll(cluster, cluster.topics().partitions(name), record -> {
            String key = TopicReader.keyOf(record);
            if (key.startsWith(CHUNK)) {
                action.accept(key, record);
            }
        });
    }

    private void apply(AtomicReference<Catalog> catalog, ConsumerRecord<byte[], byte[]> record) {
        String key = TopicReader.keyOf(record);
        if (!key.startsWith(LIST)) {
            return;
        }
        Optional<List<PublishedModel>> listed = record.value() == null
                ? Optional.of(List.of())
                : cluster.transcoder()
                        .parseOrSkip(record, OutputParser::modelList)
                        .map(ModelList::models);
        listed.ifPresent(models -> catalog.updateAndGet(before -> before.with(key.substring(LIST.length()), models)));
    }
}
