package io.totostreams.streams.internal.forget;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.kafka.Sender;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** Has the running service delete some series, and waits until it has. */
public record Forgetter(Cluster cluster, Settings settings) {

    private static final Duration LONGEST_SILENCE = Duration.ofMinutes(10);

    private static final Duration PERIOD = Duration.ofMillis(200);

    /** {@code jobRuns} says that the service still has the job, so that a series which reports will come back. */
    public record Outcome(long series, boolean jobRuns) {}

    /** Throws unless the job is known and an instance is there to do the work. */
    public void check(String job) {
        Set<String> known = Provisioning.knownJobs(cluster, settings.topics());
        if (!known.contains(job)) {
            throw new BadInputException("no job named " + Quoting.quoted(job) + " has state under the application id "
                    + settings.topics().applicationId()
                    + (known.isEmpty()
                            ? "; give the service's --config"
                            : "; those that have: " + String.join(", ", new TreeSet<>(known))));
        }
        if (!cluster.hasMembers(settings.topics().applicationId())) {
            throw new BadInputException("no instance of " + settings.topics().applicationId()
                    + " is running, and only the service can delete its state; start it first");
        }
    }

    /** {@code match} is a selector, or null for the whole job. */
    public Outcome forget(String job, @Nullable String match) {
        List<ForgetOrder.Receipt> receipts =
                carryOut(new ForgetOrder(UUID.randomUUID().toString(), job, match));
        boolean jobRuns = receipts.stream().anyMatch(ForgetOrder.Receipt::jobRuns);
        if (match == null && !jobRuns) {
            // Its name may now be used with another interval or grouping.
            write(List.of(job), null);
        }
        return new Outcome(
                receipts.stream().mapToLong(ForgetOrder.Receipt::series).sum(), jobRuns);
    }

    private List<ForgetOrder.Receipt> carryOut(ForgetOrder order) {
        int partitions =
                cluster.topics().partitions(settings.topics().byGroup()).size();
        ForgetOrders seen = new ForgetOrders();
        try (TopicReader reader = new TopicReader(cluster, settings.topics().layout(), false);
                Progress progress = new Progress("partitions", partitions)) {
            write(List.of(order.key()), order.toBytes());
            Instant deadline = cluster.clock().instant().plus(LONGEST_SILENCE);
            while (seen.receiptsOf(order).size() < partitions) {
                int before = seen.receiptsOf(order).size();
                Interrupts.sleep(PERIOD);
                reader.poll().forEach(seen::accept);
                progress.report(seen.receiptsOf(order).size());
                if (seen.receiptsOf(order).size() > before) {
                    deadline = cluster.clock().instant().plus(LONGEST_SILENCE);
                } else if (cluster.clock().instant().isAfter(deadline)) {
                    throw new BadInputException("only " + before + " of " + partitions
                            + " partitions have answered; see that every instance is running, and run this again");
                }
            }
            return seen.receiptsOf(order);
        } finally {
            // The order goes first, or it would be due again in between.
            write(
                    Stream.concat(
                                    Stream.of(order.key()),
                                    seen.receiptsOf(order).stream().map(ForgetOrder.Receipt::key))
                            .toList(),
                    null);
        }
    }

    private void write(List<String> keys, byte @Nullable [] value) {
        try (Producer<byte[], byte[]> producer = cluster.producer()) {
            Sender sender = new Sender(producer);
            keys.forEach(
                    key -> sender.send(new ProducerRecord<>(settings.topics().layout(), key.getBytes(UTF_8), value)));
            sender.flush();
        }
    }
}
