package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.config.Topics;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.kafka.clients.consumer.ConsumerGroupMetadata;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.ProducerFencedException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A stream thread's producer, which commits only while the topics that the thread reads, and its changelogs, are the
 * ones that it started with. Otherwise it acts as if fenced, and Kafka Streams goes back to its last commit with a new
 * producer.
 *
 * <p>Left alone, Kafka Streams would retry the offset of a deleted topic for a minute. It would read a topic that was
 * made again from its place in the old one. And it would write changes to a new changelog that lacks what they change.
 */
final class GuardedProducer extends KafkaProducer<byte[], byte[]> {
    private static final Logger LOG = LoggerFactory.getLogger(GuardedProducer.class);

    private final TopicIds ids;
    private final List<String> changelogs;
    private final Predicate<String> isSource;
    private final Runnable onLoss;

    /** The topics whose offsets it is sending right now. */
    private volatile Set<String> committing = Set.of();

    /** The thread that is sending them. */
    private @Nullable Thread committer;
    /** The topic for whose sake it has been closed. */
    private volatile @Nullable String abandonedFor;

    private volatile boolean closed;

    GuardedProducer(Map<String, Object> config, TopicAdmin admin, Topics topics, Runnable onLoss) {
        super(config, new ByteArraySerializer(), new ByteArraySerializer());
        this.ids = new TopicIds(admin);
        this.changelogs = List.of(topics.groupChangelog(), topics.incidentChangelog());
        this.isSource =
                topics.inputPattern().asMatchPredicate().or(List.of(topics.byGroup(), topics.signals())::contains);
        this.onLoss = onLoss;
    }

    @Override
    public void initTransactions() {
        ids.noteAll(isSource.or(changelogs::contains));
        super.initTransactions();
    }

    @Override
    public void sendOffsetsToTransaction(Map<TopicPartition, OffsetAndMetadata> offsets, ConsumerGroupMetadata group) {
        Set<String> used = new HashSet<>(changelogs);
        offsets.keySet().forEach(partition -> used.add(partition.topic()));
        ids.findDeleted(used).ifPresent(topic -> {
            throw startAgain(topic);
        });
        setCommitting(used, Thread.currentThread());
        try {
            super.sendOffsetsToTransaction(offsets, group);
        } catch (KafkaException | IllegalStateException e) {
            String topic = abandonedFor;
            throw topic == null ? e : startAgain(topic);
        } finally {
            setCommitting(Set.of(), null);
            if (abandonedFor != null) {
                Thread.interrupted();
            }
        }
    }

    /** The thread's next producer aborts the transaction of one that was abandoned. */
    @Override
    public void abortTransaction() {
        if (abandonedFor == null) {
            super.abortTransaction();
        }
    }

    /** From another thread, ends a commit whose topic was deleted just after the check. */
    void abandonIfStuck() {
        Set<String> waitedFor = committing;
        if (!waitedFor.isEmpty()) {
            ids.findDeleted(waitedFor).filter(this::interruptCommit).ifPresent(topic -> close(Duration.ZERO));
        }
    }

    @Override
    public void close(Duration timeout) {
        closed = true;
        super.close(timeout);
    }

    boolean isClosed() {
        return closed;
    }

    /** The ids of those of its topics that have been deleted. */
    Set<Uuid> lostTopics() {
        return ids.deleted();
    }

    private synchronized void setCommitting(Set<String> topics, @Nullable Thread thread) {
        committing = topics;
        committer = thread;
    }

    /** Closing the producer alone does not end the wait for a request that is in flight. */
    private synchronized boolean interruptCommit(String topic) {
        if (committer == null || !committing.contains(topic)) {
            return false;
        }
        abandonedFor = topic;
        committer.interrupt();
        return true;
    }

    private ProducerFencedException startAgain(String topic) {
        LOG.warn("starting again from the last commit: the topic {} was deleted", topic);
        onLoss.run();
        return new ProducerFencedException("the topic " + topic + " was deleted");
    }
}
