package io.totostreams.streams.internal.kafka;

import io.totostreams.model.BadInputException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;

/** Sends without waiting for each record, and still lets no failure pass unseen. The caller closes the producer. */
public final class Sender {
    private final Producer<byte[], byte[]> producer;
    private final AtomicReference<BadInputException> failure = new AtomicReference<>();

    public Sender(Producer<byte[], byte[]> producer) {
        this.producer = producer;
    }

    public void send(ProducerRecord<byte[], byte[]> record) {
        send(record, place -> {});
    }

    /** {@code onWritten} runs on the producer's own thread. */
    @SuppressWarnings("FutureReturnValueIgnored") // The callback reports failures.
    public void send(ProducerRecord<byte[], byte[]> record, Consumer<RecordMetadata> onWritten) {
        throwIfFailed();
        producer.send(record, (metadata, error) -> {
            if (error != null) {
                String message = "cannot write to the topic " + record.topic() + ": " + Failures.rootMessage(error);
                failure.compareAndSet(null, new BadInputException(message, error));
            } else {
                onWritten.accept(metadata);
            }
        });
    }

    /** Returns once the broker has everything. */
    public void flush() {
        producer.flush();
        throwIfFailed();
    }

    private void throwIfFailed() {
        BadInputException first = failure.get();
        if (first != null) {
            throw first;
        }
    }
}
