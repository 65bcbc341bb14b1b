package io.totostreams.streams.internal.forget;

import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.promql.InvalidExpressionException;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Follower;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The orders and the receipts that the layout topic holds. Thread-safe. */
public final class ForgetOrders {
    private static final Logger LOG = LoggerFactory.getLogger(ForgetOrders.class);

    private final Map<String, ForgetOrder> orders = new ConcurrentHashMap<>();
    private final Map<String, ForgetOrder.Receipt> receipts = new ConcurrentHashMap<>();
    private final List<Consumer<JobSelection>> listeners = new CopyOnWriteArrayList<>();

    /** Returns once it has all that the topic holds now. */
    public Follower follow(Cluster cluster, String topic) {
        return Follower.start(
                cluster, new Follower.Plan(List.of(topic), partition -> true, this::accept, () -> {}, orders::clear));
    }

    /** The listener hears of each later order, on the thread that follows the topic. */
    public void onOrder(Consumer<JobSelection> listener) {
        listeners.add(listener);
    }

    void accept(ConsumerRecord<byte[], byte[]> record) {
        String key = TopicReader.keyOf(record);
        if (!key.startsWith(ForgetOrder.KEY_PREFIX)) {
            return;
        }
        try {
            if (record.value() == null) {
                orders.remove(key);
                receipts.remove(key);
            } else if (key.indexOf('/', ForgetOrder.KEY_PREFIX.length()) >= 0) {
                receipts.put(key, ForgetOrder.JSON.readValue(record.value(), ForgetOrder.Receipt.class));
            } else {
                ForgetOrder order = ForgetOrder.JSON.readValue(record.value(), ForgetOrder.class);
                JobSelection selection = order.selection();
                orders.put(key, order);
                listeners.forEach(listener -> listener.accept(selection));
            }
        } catch (IOException | InvalidExpressionException e) {
            LOG.warn("ignoring {} offset {}, which is not ours: {}", record.topic(), record.offset(), e.getMessage());
        }
    }

    /** Those that a partition has given no receipt for. */
    Stream<ForgetOrder> dueIn(int partition) {
        return orders.values().stream()
                .filter(order -> receiptsOf(order).stream().noneMatch(receipt -> receipt.partition() == partition));
    }

    List<ForgetOrder.Receipt> receiptsOf(ForgetOrder order) {
        return receipts.values().stream()
                .filter(receipt -> order.id().equals(receipt.order()))
                .toList();
    }
}
