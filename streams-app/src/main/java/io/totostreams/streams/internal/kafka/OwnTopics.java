package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.AuthorizationException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The topics that the service writes, and how each must be made. It makes them again if one is deleted. */
public final class OwnTopics {
    private static final Logger LOG = LoggerFactory.getLogger(OwnTopics.class);

    private final TopicAdmin admin;
    private final Topics topics;

    private final List<TopicPlan> plans;
    private final Map<String, String> ids = new HashMap<>();

    /** Those that were deleted, and have yet to be made again. */
    private final Set<String> lost = new HashSet<>();

    public OwnTopics(Cluster cluster, Settings settings) {
        this.admin = cluster.topics();
        this.topics = settings.topics();

        this.plans = TopicPlan.allFor(settings).stream()
                .filter(plan -> plan.owner() != TopicPlan.Owner.USER)
                .toList();
    }

    /** Before the first record is read. A topic that was made by hand keeps its settings. */
    void prepare() {
        int fixed = Math.max(count(topics.byGroup()), count(topics.groupChangelog()));
        if (fixed > 0 && fixed != topics.partitions()) {
            throw new BadInputException("the setting partitions is " + topics.partitions() + ", but it was fixed at "
                    + fixed + " on first start; set it back, or start afresh under another kafka.application.id");
        }

        for (TopicPlan plan : plans) {
            int existing = count(plan.name());
            if (existing == 0) {
                create(plan);
            } else if (plan.isInternal()
                    || (existing < plan.partitions()
                            && !List.of(topics.forecasts(), topics.history(), topics.outlooks(), topics.totals())
                                    .contains(plan.name()))) {
                mend(plan);
            }
            ids.put(plan.name(), admin.topicId(plan.name()));
        }
    }

    /** To be called every few seconds while the service runs. */
    public void check() {
        Map<String, Uuid> now = admin.ids(plans.stream().map(TopicPlan::name).toList());
        for (TopicPlan plan : plans) {
            String id = Objects.toString(now.get(plan.name()), "");
            String before = ids.getOrDefault(plan.name(), "");
            if (!before.isEmpty() && !before.equals(id)) {
                remake(plan);
            } else {
                ids.put(plan.name(), id);
            }
        }
    }

    /** A broker may have been quicker, and have made it with its own number of partitions. Too few can be mended. */
    private void remake(TopicPlan plan) {
        boolean isFirstTry = lost.add(plan.name());
        if (isFirstTry) {
            LOG.warn("the topic {} was deleted, with all that it held; making it again", plan.name());
        }
        try {
            create(plan);
            mend(plan);
            ids.put(plan.name(), admin.topicId(plan.name()));
            lost.remove(plan.name());
        } catch (BadInputException | AuthorizationException e) {
            if (isFirstTry) {
                LOG.warn(
                        "cannot make the topic {} again, and will keep trying: {}",
                        plan.name(),
                        Failures.rootMessage(e));
            }
        }
    }

    /** Kafka Streams would make its internal topics itself, but with settings that some clusters refuse. */
    private void create(TopicPlan plan) {
        try {
            admin.createIfMissing(plan.name(), plan.partitions(), plan.preferredConfig());
        } catch (BadInputException e) {
            LOG.debug("trying {} again with only the settings that it needs", plan.name(), e);
            admin.createIfMissing(plan.name(), plan.partitions(), plan.config());
        }
    }

    private void mend(TopicPlan plan) {
        admin.growTo(plan.name(), plan.partitions());
        admin.restoreConfig(plan.name(), plan.config());
    }

    private int count(String topic) {
        return admin.partitions(topic).size();
    }
}
