package io.totostreams.streams.internal.upgrade;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.kafka.Offsets;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.kafka.Sender;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApplicationRecoverableException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Moves the alerts of the first two releases, which ran them as a second application, into this one's changelogs. It
 * only reads the old topics. No task runs until it is done, so a partition that was half copied can be copied again.
 */
public record AlertMigration(Cluster cluster, Settings settings) {
    private static final Logger LOG = LoggerFactory.getLogger(AlertMigration.class);

    /** In the layout topic: how many of the old partitions have been copied, or {@link #DONE}. */
    private static final String PROGRESS = "upgrade/alerts";

    static final String DONE = "done";
    private static final Duration LOOK = Duration.ofMillis(500);

    /** Another instance that has written nothing for this long has stopped copying. */
    private static final Duration STANDSTILL = Duration.ofSeconds(15);

    /**
     * Throws while an instance of an earlier release runs, since that would go on changing the old alerts.
     *
     * @param session how long one that was killed stays in its group
     */
    public void requireEarlierReleasesStopped(Duration session) {
        String application = topics().applicationId();
        Instant deadline = cluster.clock().instant().plus(session).plusSeconds(5);
        // In this order, since an instance of this release says that it is done before it joins.
        for (int look = 0; cluster.hasMembers(application) && !isDone(); look++) {
            if (cluster.clock().instant().isAfter(deadline)) {
                throw new BadInputException("an instance of an earlier release is running as " + application
                        + "; stop all of those, and then start this one. Nothing has been changed.");
            }
            if (look == 0) {
                LOG.info("waiting for the instances of an earlier release to stop");
            }
            Interrupts.sleep(LOOK);
        }
    }

    /** {@code beforeCopying} runs if there is anything to copy, which may take minutes. */
    public void run(Runnable beforeCopying) {
        if (isDone()) {
            return;
        }
        if (partitions("series-changelog").isEmpty()) {
            try (Producer<byte[], byte[]> producer = cluster.producer()) {
                Sender sender = new Sender(producer);
                sender.send(progress(DONE));
                sender.flush();
            }
            return;
        }
        beforeCopying.run();
        while (!isDone()) {
            Producer<byte[], byte[]> producer =
                    cluster.producer(Map.of("transactional.id", topics().applicationId() + "-upgrade"));
            try {
                producer.initTransactions();
                // The progress is read again, since only now is every other instance fenced off.
                new ChangelogCopy(this, producer, progress()).run();
            } catch (KafkaException e) {
                if (Failures.causes(e).noneMatch(AlertMigration::meansFenced)) {
                    throw e;
                }
                awaitOtherInstance();
            } finally {
                // With a transaction that has no record yet, a plain close waits for half a minute.
                producer.close(Duration.ofSeconds(1));
            }
        }
    }

    private static boolean meansFenced(Throwable cause) {
        return cause instanceof ApplicationRecoverableException || cause instanceof InvalidTxnStateException;
    }

    private void awaitOtherInstance() {
        LOG.info("another instance is moving the alerts");
        List<TopicPartition> written = cluster.topics().partitions(topics().layout());
        Map<TopicPartition, Long> ends = Map.of();
        Instant moved = cluster.clock().instant();
        while (!isDone() && cluster.clock().instant().isBefore(moved.plus(STANDSTILL))) {
            Interrupts.sleep(LOOK);
            Map<TopicPartition, Long> before = ends;
            ends = new Offsets(cluster).ends(written);
            moved = ends.equals(before) ? moved : cluster.clock().instant();
        }
    }

    /**
     * If the layout topic has been lost, a committed offset in the topic of signals still shows that this release has
     * run. Copying again would bring old alerts back.
     */
    private boolean isDone() {
        return progress().equals(DONE)
                || new Offsets(cluster)
                        .committed(topics().applicationId())
                        .containsKey(new TopicPartition(topics().signals(), 0));
    }

    private String progress() {
        return Provisioning.storedLayouts(cluster, topics().layout()).getOrDefault(PROGRESS, "0");
    }

    ProducerRecord<byte[], byte[]> progress(String value) {
        return new ProducerRecord<>(topics().layout(), PROGRESS.getBytes(UTF_8), value.getBytes(UTF_8));
    }

    /** Of one of the old application's topics. */
    List<TopicPartition> partitions(String suffix) {
        return listed(topics().applicationId() + "-alerts-" + suffix);
    }

    /** Asking for a topic that we have no ACL for would be refused, even if there is none. */
    List<TopicPartition> listed(String topic) {
        return cluster.topics().names().contains(topic) ? cluster.topics().partitions(topic) : List.of();
    }

    private Topics topics() {
        return settings.topics();
    }
}
