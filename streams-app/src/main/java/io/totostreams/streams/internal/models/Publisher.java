package io.totostreams.streams.internal.models;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.streams.internal.kafka.Sender;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/**
 * Changes which model is current. Chunks go first and mean nothing by themselves; one record then makes the change, so
 * a publisher that dies on the way changes nothing.
 */
public record Publisher(ModelTopic topic) {
    /** The current model and those that a rollback can return to. */
    static final int KEPT_MODELS = 5;

    /** Inside Kafka's default limit on a record. */
    private static final int CHUNK_BYTES = 768 << 10;

    private static final long MAX_CHUNKED_BYTES = 2L << 30;

    /** Until then, chunks that no list names may belong to a publisher that is still at work. */
    private static final Duration ABANDONED_AFTER = Duration.ofDays(1);

    /**
     * Makes a model current for a job, or for {@link ModelList#ALL_JOBS}.
     *
     * @param location where every instance can find the model for itself, or null to send its files through the topic
     */
    public PublishedModel publish(Model.Content content, String job, @Nullable String location) {
        List<Path> files = location == null ? filesOf(content) : List.of();
        topic.create();
        String upload = UUID.randomUUID().toString();
        try (Producer<byte[], byte[]> producer = topic.cluster().producer()) {
            Sender sender = new Sender(producer);
            List<PublishedModel.File> sent = sendChunks(content.folder(), files, upload, sender);
            sender.flush();
            Instant now = Instant.ofEpochMilli(topic.cluster().clock().millis());
            PublishedModel model = new PublishedModel(content.name(), content.digest(), now, upload, location, sent);
            Catalog before = topic.read();
            List<PublishedModel> models = putFirst(model, before.listOf(job), list -> replace(job, list, sender));
            deleteAbandonedChunks(before.with(job, models), sender);
            return model;
        }
    }

    /**
     * Kafka has no conditional write, so another publisher's list may have come since {@code seen} was read. The model
     * is then put before that one.
     *
     * @param replace writes a list, and returns the one that it replaced
     */
    static List<PublishedModel> putFirst(
            PublishedModel model, List<PublishedModel> seen, UnaryOperator<List<PublishedModel>> replace) {
        List<PublishedModel> models = Stream.concat(
                        Stream.of(model),
                        seen.stream().dropWhile(old -> old.id().equals(model.id())))
                .limit(KEPT_MODELS)
                .toList();
        List<PublishedModel> replaced = replace.apply(models);
        return replaced.isEmpty() || replaced.equals(seen) || replaced.contains(model)
                ? models
                : putFirst(model, replaced, replace);
    }

    private List<PublishedModel> replace(String job, List<PublishedModel> models, Sender sender) {
        sender.send(topic.record(new ModelList(job, models)));
        sender.flush();
        List<List<PublishedModel>> versions = new ArrayList<>();
        topic.read(catalog -> versions.add(catalog.listOf(job)));
        int place = versions.indexOf(models);
        return place > 0 ? versions.get(place - 1) : List.of();
    }

    /** Withdraws the current model of a job, or of {@link ModelList#ALL_JOBS}, and returns it. */
    public PublishedModel rollBack(String job) {
        Catalog catalog = topic.read();
        List<PublishedModel> models = catalog.listOf(job);
        if (models.isEmpty()) {
            Set<String> others = catalog.lists().keySet();
            throw new BadInputException("there is nothing to roll back: " + topic.name() + " has no model for "
                    + describe(job)
                    + (others.isEmpty()
                            ? ""
                            : others.stream()
                                    .map(Publisher::describe)
                                    .collect(Collectors.joining(", ", ", only for ", ""))));
        }
        try (Producer<byte[], byte[]> producer = topic.cluster().producer()) {
            Sender sender = new Sender(producer);
            sender.send(topic.record(new ModelList(job, models.subList(1, models.size()))));
            sender.flush();
        }
        return models.get(0);
    }

    public static String describe(String job) {
        return job.equals(ModelList.ALL_JOBS) ? "all jobs" : "the job " + job;
    }

    private static List<Path> filesOf(Model.Content content) {
        List<Path> files = content.files();
        long bytes = files.stream().mapToLong(file -> file.toFile().length()).sum();
        if (bytes == 0 || bytes > MAX_CHUNKED_BYTES) {
            String cause = bytes == 0
                    ? "no files"
                    : (bytes >> 20) + " MiB of files, and the topic takes " + (MAX_CHUNKED_BYTES >> 20);
            throw new BadInputException(
                    "the model " + content.name() + " has " + cause + "; publish it --by-reference");
        }
        return files;
    }

    private List<PublishedModel.File> sendChunks(Path folder, List<Path> files, String upload, Sender sender) {
        int partition = topic.chunkPartition();
        List<PublishedModel.File> sent = new ArrayList<>();
        int number = 0;
        for (Path file : files) {
            int first = number;
            try (InputStream in = Files.newInputStream(file)) {
                for (byte[] chunk = in.readNBytes(CHUNK_BYTES); chunk.length > 0; chunk = in.readNBytes(CHUNK_BYTES)) {
                    byte[] key = (ModelTopic.chunkPrefix(upload) + number++).getBytes(StandardCharsets.UTF_8);
                    sender.send(new ProducerRecord<>(topic.name(), partition, key, chunk));
                }
            } catch (IOException e) {
                throw FileErrors.cannotRead(file, e);
            }
            sent.add(new PublishedModel.File(folder.relativize(file).toString(), number - first));
        }
        return sent;
    }

    private void deleteAbandonedChunks(Catalog catalog, Sender sender) {
        List<String> inUse = catalog.models()
                .map(model -> ModelTopic.chunkPrefix(model.upload()))
                .toList();
        long cutoff = topic.cluster().clock().millis() - ABANDONED_AFTER.toMillis();
        Map<String, ProducerRecord<byte[], byte[]>> tombstones = new HashMap<>();
        topic.readChunks((key, record) -> {
            if (record.value() == null) {
                tombstones.remove(key);
            } else if (record.timestamp() < cutoff && inUse.stream().noneMatch(key::startsWith)) {
                tombstones.put(key, new ProducerRecord<>(topic.name(), record.partition(), record.key(), null));
            }
        });
        tombstones.values().forEach(sender::send);
        sender.flush();
    }
}
