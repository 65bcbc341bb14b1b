package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListTopicsOptions;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.ProducerState;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Looks up and creates a cluster's topics. */
public final class TopicAdmin {
    private static final Logger LOG = LoggerFactory.getLogger(TopicAdmin.class);

    private static final int LEADERS_TIMEOUT_MILLIS = 10_000;
    private static final int IDS_TIMEOUT_MILLIS = 5000;

    private final Admin admin;
    private final Map<String, String> settings;

    TopicAdmin(Admin admin, Map<String, String> settings) {
        this.admin = admin;
        this.settings = settings;
    }

    /** Empty if the topic does not exist. */
    public List<TopicPartition> partitions(String topic) {
        return describe(topic).stream()
                .flatMap(description -> description.partitions().stream())
                .map(partition -> new TopicPartition(topic, partition.partition()))
                .toList();
    }

    public String topicId(String topic) {
        return describe(topic)
                .map(description -> description.topicId().toString())
                .orElse("");
    }

    /** Leaves out those that do not exist. A topic's id is new each time that it is made. */
    Map<String, Uuid> ids(Collection<String> topics) {
        Map<String, Uuid> ids = new HashMap<>();
        admin.describeTopics(topics, new DescribeTopicsOptions().timeoutMs(IDS_TIMEOUT_MILLIS))
                .topicNameValues()
                .forEach((topic, answer) -> {
                    try {
                        ids.put(topic, Failures.await(answer).topicId());
                    } catch (UnknownTopicOrPartitionException e) {
                        LOG.debug("there is no topic {}", topic);
                    }
                });
        return ids;
    }

    public Set<String> names() {
        return Failures.await(admin.listTopics().names());
    }

    /** Visits each producer that has a transaction open in a partition, Kafka's own topics included. */
    public void openTransactions(BiConsumer<TopicPartition, ProducerState> action) {
        List<TopicPartition> all =
                Failures.await(admin.listTopics(new ListTopicsOptions().listInternal(true))
                                .names())
                        .stream()
                        .flatMap(topic -> partitions(topic).stream())
                        .toList();
        Failures.await(admin.describeProducers(all).all())
                .forEach((partition, state) -> state.activeProducers().stream()
                        .filter(producer ->
                                producer.currentTransactionStartOffset().isPresent())
                        .forEach(producer -> action.accept(partition, producer)));
    }

    /**
     * Adds partitions to a topic that has fewer. One that a broker made unasked, after ours was deleted, has too few.
     */
    void growTo(String topic, int partitions) {
        int existing = partitions(topic).size();
        if (existing > 0 && existing < partitions) {
            LOG.warn("the topic {} has {} partitions, and needs {}; adding the others", topic, existing, partitions);
            change(
                    topic,
                    admin.createPartitions(Map.of(topic, NewPartitions.increaseTo(partitions)))
                            .all());
        }
    }

    /** The topic's {@code max.message.bytes}. Empty if it does not exist, or we may not ask. */
    public OptionalInt largestRecord(String topic) {
        return config(topic).map(found -> found.get(TopicConfig.MAX_MESSAGE_BYTES_CONFIG)).stream()
                .mapToInt(entry -> Integer.parseInt(entry.value()))
                .findAny();
    }

    /** Empty if it does not exist, or we may not ask. */
    private Optional<Config> config(String topic) {
        try {
            return Failures.await(
                            admin.describeConfigs(List.of(resource(topic))).all())
                    .values()
                    .stream()
                    .findAny();
        } catch (ApiException e) {
            LOG.debug("cannot read the settings of {}", topic, e);
            return Optional.empty();
        }
    }

    private static ConfigResource resource(String topic) {
        return new ConfigResource(ConfigResource.Type.TOPIC, topic);
    }

    /** Gives a topic these settings if it has none of its own, as one that a broker made unasked has not. */
    void restoreConfig(String topic, Map<String, String> config) {
        boolean bare = config(topic)
                .filter(found -> found.entries().stream()
                        .noneMatch(entry -> entry.source() == ConfigEntry.ConfigSource.DYNAMIC_TOPIC_CONFIG))
                .isPresent();
        if (bare && !config.isEmpty()) {
            List<AlterConfigOp> changes = config.entrySet().stream()
                    .map(entry -> new AlterConfigOp(
                            new ConfigEntry(entry.getKey(), entry.getValue()), AlterConfigOp.OpType.SET))
                    .toList();
            change(
                    topic,
                    admin.incrementalAlterConfigs(Map.of(resource(topic), changes))
                            .all());
        }
    }

    /**
     * Another instance may have been quicker, and we may not be allowed to. Whatever needs the change says so itself.
     */
    private static void change(String topic, KafkaFuture<Void> change) {
        try {
            Failures.await(change);
        } catch (ApiException e) {
            LOG.warn("cannot change the topic {}: {}", topic, Failures.rootMessage(e));
        }
    }

    Optional<TopicDescription> describe(String topic) {
        try {
            return Optional.ofNullable(
                    Failures.await(admin.describeTopics(List.of(topic)).allTopicNames())
                            .get(topic));
        } catch (UnknownTopicOrPartitionException e) {
            return Optional.empty();
        } catch (ApiException e) {
            throw new BadInputException("cannot look up the topic " + topic + ": " + Failures.rootMessage(e), e);
        }
    }

    public void createIfMissing(String topic, int partitions, Map<String, String> config) {
        if (!partitions(topic).isEmpty()) {
            return;
        }
        Optional<Short> replicas = Optional.ofNullable(settings.get("replication.factor"))
                .filter(factor -> factor.matches("\\d{1,4}"))
                .map(Short::valueOf);
        try {
            Failures.await(
                    admin.createTopics(List.of(new NewTopic(topic, Optional.of(partitions), replicas).configs(config)))
                            .all());
        } catch (ApiException e) {
            // Another instance may have been quicker.
            if (!(e instanceof TopicExistsException)) {
                throw new BadInputException(
                        "the topic " + topic + " does not exist and cannot be created: " + Failures.rootMessage(e), e);
            }
        }
        awaitLeaders(topic, partitions);
    }

    /**
     * A partition that has no leader yet may refuse a producer's first batch and then take its second. The first is
     * then out of sequence for good, and is lost. Asking for the offsets waits until every leader answers.
     */
    private void awaitLeaders(String topic, int partitions) {
        Map<TopicPartition, OffsetSpec> all = IntStream.range(0, partitions)
                .boxed()
                .collect(Collectors.toMap(
                        partition -> new TopicPartition(topic, partition), partition -> OffsetSpec.latest()));
        try {
            // Asking a broker that has not heard of the topic yet would fail at once.
            long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(LEADERS_TIMEOUT_MILLIS);
            while (partitions(topic).isEmpty() && System.nanoTime() - deadline < 0) {
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
            }
            Failures.await(admin.listOffsets(all, new ListOffsetsOptions().timeoutMs(LEADERS_TIMEOUT_MILLIS))
                    .all());
        } catch (ApiException e) {
            LOG.debug("cannot tell whether {} has its leaders", topic, e);
        }
    }

    /** Returns once the cluster has forgotten it, or it has been made again. */
    public void delete(String topic) {
        String id = topicId(topic);
        Failures.await(admin.deleteTopics(List.of(topic)).all());
        while (topicId(topic).equals(id)) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
        }
    }

    /** For a topic whose records must outlast any retention. */
    public void createCompacted(String topic, int partitions) {
        createIfMissing(
                topic, partitions, Map.of(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT));
        config(topic)
                .map(found -> found.get(TopicConfig.CLEANUP_POLICY_CONFIG))
                .filter(policy -> !TopicConfig.CLEANUP_POLICY_COMPACT.equals(policy.value()))
                .ifPresent(policy -> LOG.warn(
                        "the topic {} has cleanup.policy={}, so retention will delete records that are still in force; set it to compact",
                        topic,
                        policy.value()));
    }
}
