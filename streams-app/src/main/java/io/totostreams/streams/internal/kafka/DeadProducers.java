package io.totostreams.streams.internal.kafka;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.ListTransactionsOptions;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.TransactionListing;
import org.apache.kafka.clients.admin.TransactionState;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Aborts the open transactions of instances, or stream threads, that have died. Until then nothing that was written
 * after them can be read, and the broker itself would wait for {@code transaction.timeout.ms}.
 */
public final class DeadProducers {
    private static final Logger LOG = LoggerFactory.getLogger(DeadProducers.class);
    private static final String PROCESS = "\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}";

    private final Cluster cluster;
    private final String application;

    /** Kafka Streams names a producer after its application, its process and its thread. */
    private final Pattern producers;

    /** When each of our transactions that was open at the last look had started. */
    private Map<String, OptionalLong> startsBefore = Map.of();

    public DeadProducers(Cluster cluster, String application) {
        this.cluster = cluster;
        this.application = application;
        this.producers = Pattern.compile(Pattern.quote(application) + "-(" + PROCESS + ")-(\\d+)");
    }

    /** To be called every few seconds. A live instance commits between two calls, unless its model is slow. */
    public void abortTheirTransactions() {
        // Brokers before 3.8 cannot filter by duration.
        ListTransactionsOptions ongoing = new ListTransactionsOptions().filterStates(List.of(TransactionState.ONGOING));
        Map<String, OptionalLong> starts = new HashMap<>();
        for (TransactionListing open :
                Failures.await(cluster.admin().listTransactions(ongoing).all())) {
            String id = open.transactionalId();
            Matcher name = producers.matcher(id);
            if (!name.matches()) {
                continue;
            }
            OptionalLong start = Failures.await(
                            cluster.admin().describeTransactions(List.of(id)).description(id))
                    .transactionStartTimeMs();
            starts.put(id, start);
            if (start.isPresent()
                    && start.equals(startsBefore.get(id))
                    && hasLeft(name.group(1) + "-StreamThread-" + name.group(2) + "-")) {
                LOG.warn("aborting the transaction of {}, whose thread has left", id);
                Failures.await(cluster.admin().fenceProducers(List.of(id)).all());
            }
        }
        startsBefore = starts;
    }

    private boolean hasLeft(String thread) {
        return Failures.await(cluster.admin()
                        .describeConsumerGroups(List.of(application))
                        .all())
                .values()
                .stream()
                .flatMap(group -> group.members().stream())
                .allMatch(member -> isAnotherThread(member, application, thread));
    }

    /** Members name their process and thread unless the user has set {@code client.id}, and then we cannot tell. */
    static boolean isAnotherThread(MemberDescription member, String application, String thread) {
        return member.clientId().matches(Pattern.quote(application) + "-" + PROCESS + "-StreamThread-.*")
                && ProcessIds.isNamedTruly(application, member)
                && !member.clientId().contains(thread);
    }
}
