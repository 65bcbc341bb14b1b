package io.totostreams.streams.internal.kafka;

import java.time.Duration;
import java.util.List;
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
public record DeadProducers(Cluster cluster, List<String> applicationIds) {
    private static final Logger LOG = LoggerFactory.getLogger(DeadProducers.class);
    private static final String PROCESS = "\\p{XDigit}{8}(?:-\\p{XDigit}{4}){3}-\\p{XDigit}{12}";

    /** A live instance commits several times a second, unless its model is slow. */
    private static final Duration LONG_OPEN = Duration.ofSeconds(5);

    /** To be called every few seconds. */
    public void abortTheirTransactions() {
        ListTransactionsOptions options = new ListTransactionsOptions()
                .filterStates(List.of(TransactionState.ONGOING))
                .filterOnDuration(LONG_OPEN.toMillis());
        for (TransactionListing open :
                Failures.await(cluster.admin().listTransactions(options).all())) {
            for (String application : applicationIds) {
                // Kafka Streams names a producer after its application, its process and its thread.
                Matcher name = Pattern.compile(Pattern.quote(application) + "-(" + PROCESS + ")-(\\d+)")
                        .matcher(open.transactionalId());
                if (name.matches() && hasLeft(application, name.group(1) + "-StreamThread-" + name.group(2) + "-")) {
                    LOG.warn("aborting the transaction of {}, whose thread has left", open.transactionalId());
                    Failures.await(cluster.admin()
                            .fenceProducers(List.of(open.transactionalId()))
                            .all());
                }
            }
        }
    }

    private boolean hasLeft(String application, String thread) {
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
