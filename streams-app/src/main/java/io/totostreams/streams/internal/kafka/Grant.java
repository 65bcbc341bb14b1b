package io.totostreams.streams.internal.kafka;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.common.acl.AclOperation;
import org.apache.kafka.common.resource.PatternType;
import org.apache.kafka.common.resource.ResourcePattern;
import org.apache.kafka.common.resource.ResourceType;

/**
 * The ACLs on one resource that a configuration needs, for the service, the trainer and the commands together. Read and
 * Write each allow Describe too.
 */
public record Grant(ResourcePattern resource, List<AclOperation> operations) {
    /** The receivers, {@code replay} and calendar subscriptions write them, and make those that are missing. */
    private static final List<AclOperation> ON_INPUTS =
            List.of(AclOperation.READ, AclOperation.WRITE, AclOperation.CREATE, AclOperation.DESCRIBE_CONFIGS);

    /** The last two mend a topic that was deleted, and that a broker then made again with its own defaults. */
    private static final List<AclOperation> ON_OWN_TOPICS =
            plus(ON_INPUTS, AclOperation.ALTER, AclOperation.ALTER_CONFIGS);

    /** Kafka Streams deletes the records that it has read. */
    private static final List<AclOperation> ON_REPARTITIONS = plus(ON_OWN_TOPICS, AclOperation.DELETE);

    public static List<Grant> allFor(Settings settings) {
        Topics topics = settings.topics();
        List<Grant> grants = new ArrayList<>();
        for (TopicPlan plan : TopicPlan.allFor(settings)) {
            grants.add(new Grant(
                    named(ResourceType.TOPIC, plan.name()),
                    plan.owner() == TopicPlan.Owner.USER
                            ? ON_INPUTS
                            : plan.isRepartition() ? ON_REPARTITIONS : ON_OWN_TOPICS));
        }
        // An ACL has no patterns but a prefix.
        topics.inputs().stream()
                .filter(input -> input.contains("*"))
                .map(input -> input.substring(0, input.indexOf('*')))
                .distinct()
                .forEach(prefix -> grants.add(reading(prefixed(ResourceType.TOPIC, prefix))));
        grants.add(reading(named(ResourceType.GROUP, topics.applicationId())));
        if (!settings.alerts().alertmanagers().isEmpty()) {
            grants.add(reading(prefixed(ResourceType.GROUP, topics.alertmanagerGroups())));
        }
        if (settings.remoteWrite().url() != null) {
            grants.add(reading(named(ResourceType.GROUP, topics.remoteWriteGroup())));
        }
        // The broker checks each topic of a transaction that is described, and ours hold offsets.
        grants.add(new Grant(named(ResourceType.TOPIC, "__consumer_offsets"), List.of(AclOperation.DESCRIBE)));
        grants.add(new Grant(
                prefixed(ResourceType.TRANSACTIONAL_ID, topics.applicationId() + "-"), List.of(AclOperation.WRITE)));
        return grants;
    }

    private static Grant reading(ResourcePattern resource) {
        return new Grant(resource, List.of(AclOperation.READ));
    }

    private static ResourcePattern named(ResourceType type, String name) {
        return new ResourcePattern(type, name, PatternType.LITERAL);
    }

    private static ResourcePattern prefixed(ResourceType type, String prefix) {
        return prefix.isEmpty()
                ? named(type, ResourcePattern.WILDCARD_RESOURCE)
                : new ResourcePattern(type, prefix, PatternType.PREFIXED);
    }

    private static List<AclOperation> plus(List<AclOperation> some, AclOperation... more) {
        return Stream.concat(some.stream(), Stream.of(more)).toList();
    }
}
