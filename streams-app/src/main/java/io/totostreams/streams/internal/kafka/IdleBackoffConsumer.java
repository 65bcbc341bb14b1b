package io.totostreams.streams.internal.kafka;

import java.time.Duration;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;

/**
 * A stream thread's consumer, which waits longer in each poll while the thread has nothing to do. Forecasts are made
 * between polls, so a busy thread's must be short, and at that rate an idle one would spend several percent of a core
 * on them. A record ends any wait at once.
 */
class IdleBackoffConsumer extends KafkaConsumer<byte[], byte[]> {

    private final PollPace pace = new PollPace(() -> System.nanoTime() / 1_000_000);

    IdleBackoffConsumer(Map<String, Object> config) {
        super(config, new ByteArrayDeserializer(), new ByteArrayDeserializer());
    }

    @Override
    public ConsumerRecords<byte[], byte[]> poll(Duration asked) {
        ConsumerRecords<byte[], byte[]> records = super.poll(pace.start(asked));
        pace.end(!records.isEmpty());
        return records;
    }
}
