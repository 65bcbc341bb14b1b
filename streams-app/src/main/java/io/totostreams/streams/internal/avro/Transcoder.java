package io.totostreams.streams.internal.avro;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Registry;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.IOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.streams.errors.TaskMigratedException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes our records in the format that the settings name, and reads a record of either format as JSON. Thread-safe.
 */
public final class Transcoder implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Transcoder.class);
    private static final Duration PATIENCE = Duration.ofSeconds(15);
    private static final Duration RETRY = Duration.ofSeconds(1);

    private interface Call<T, E extends Exception> {
        T run() throws IOException, E;
    }

    private final @Nullable Framing framing;
    private final boolean writesAvro;

    private final AtomicInteger waiting = new AtomicInteger();
    private final AtomicLong skipped = new AtomicLong();
    private final CountDownLatch closed = new CountDownLatch(1);
    private volatile boolean outlastsOutages;

    /** For a program that knows no registry. */
    public Transcoder() {
        this.framing = null;
        this.writesAvro = false;
    }

    public Transcoder(Registry settings) {
        this.writesAvro = settings.writesAvro();
        if (settings.serializer() != null && settings.deserializer() != null) {
            this.framing = new SerdeFraming(settings, settings.serializer(), settings.deserializer());
        } else {
            this.framing = settings.urls().isEmpty() ? null : new RegistryFraming(settings);
        }
    }

    /** No text starts with a zero or a one. */
    public static boolean isAvro(Headers headers, byte[] value) {
        return (value.length > 0 && (value[0] == 0 || value[0] == 1)) || headers.lastHeader(Framing.HEADER) != null;
    }

    /** Registers a schema now, so that a refusal comes at the start and an outage later holds up no output. */
    public void prepare(String topic, RecordType<?> type) {
        if (writesAvro) {
            patiently(() -> {
                framing().prepare(topic, type.schema());
                return topic;
            });
        }
    }

    /** From now on a call waits for the registry however long that takes, since the record is not to blame. */
    public void outlastOutages() {
        outlastsOutages = true;
    }

    /** How many threads are waiting for the registry. */
    public int waiting() {
        return waiting.get();
    }

    /** In {@code output.format}. */
    public <T> byte[] write(String topic, RecordType<T> type, T record) {
        return writesAvro ? toAvro(topic, type, record) : JsonRecords.write(record, type.fields());
    }

    public <T> byte[] toAvro(String topic, RecordType<T> type, T record) {
        Framing.Datum datum = new Framing.Datum(type.schema(), AvroFieldWriter.datum(type, record));
        return patiently(() -> framing().frame(topic, datum));
    }

    /** Gives JSON, from either format. */
    public byte[] read(String topic, Headers headers, byte[] value) throws MalformedRecordException {
        return isAvro(headers, value) ? fromAvro(topic, headers, value) : value;
    }

    /** For one of {@link OutputParser}'s methods, and fails as they do. */
    public <T> T parse(String topic, Headers headers, byte @Nullable [] value, Function<byte[], T> parser) {
        try {
            return parser.apply(read(topic, headers, value == null ? new byte[0] : value));
        } catch (MalformedRecordException e) {
            throw new IllegalArgumentException(e.getMessage(), e);
        }
    }

    public <T> T parse(ConsumerRecord<byte[], byte[]> record, Function<byte[], T> parser) {
        return parse(record.topic(), record.headers(), record.value(), parser);
    }

    /** For a reader of our output topics, which anyone may write to. Empty for a tombstone too. */
    public <T> Optional<T> parseOrSkip(ConsumerRecord<byte[], byte[]> record, Function<byte[], T> parser) {
        try {
            return record.value() == null ? Optional.empty() : Optional.of(parse(record, parser));
        } catch (IllegalArgumentException e) {
            skip(record.topic(), record.partition(), record.offset(), e);
            return Optional.empty();
        }
    }

    /** Counts a record that could not be parsed, and logs the 1st, 2nd, 4th and so on. */
    public void skip(String topic, int partition, long offset, IllegalArgumentException cause) {
        long total = skipped.incrementAndGet();
        if (Long.bitCount(total) == 1) {
            LOG.warn(
                    "skipping {}-{} offset {}, which is not ours ({} so far): {}",
                    topic,
                    partition,
                    offset,
                    total,
                    Quoting.oneLine(String.valueOf(cause.getMessage())));
        }
    }

    public long skipped() {
        return skipped.get();
    }

    public byte[] fromAvro(String topic, Headers headers, byte[] value) throws MalformedRecordException {
        if (framing == null) {
            throw new MalformedRecordException("the record is binary; if it is Avro, set schemaRegistry.url");
        }
        Framing.Datum datum = patiently(() -> framing().unframe(topic, headers, value));
        return AvroToJson.json(datum.schema(), datum.bytes());
    }

    /** Fails the calls that are waiting. */
    @Override
    public void close() {
        closed.countDown();
    }

    private Framing framing() {
        if (framing == null) {
            throw new BadInputException("Avro needs the setting schemaRegistry.url");
        }
        return framing;
    }

    private <T, E extends Exception> T patiently(Call<T, E> call) throws E {
        try {
            return call.run();
        } catch (IOException e) {
            if (waiting.incrementAndGet() == 1 && outlastsOutages) {
                LOG.warn("records will wait for the schema registry at {}", e.getMessage());
            }
            try {
                return retry(call, e);
            } finally {
                waiting.decrementAndGet();
            }
        }
    }

    private <T, E extends Exception> T retry(Call<T, E> call, IOException first) throws E {
        long deadline = System.nanoTime() + PATIENCE.toNanos();
        IOException last = first;
        try {
            while ((outlastsOutages || System.nanoTime() - deadline < 0)
                    && !closed.await(RETRY.toMillis(), TimeUnit.MILLISECONDS)) {
                try {
                    T result = call.run();
                    LOG.info("the schema registry answers again");
                    return result;
                } catch (IOException e) {
                    last = e;
                }
            }
        } catch (InterruptedException e) {
            throw new InterruptException(e);
        }
        if (closed.getCount() == 0) {
            // Kafka Streams takes this one calmly, and commits nothing of the record.
            throw new TaskMigratedException("stopped while waiting for the schema registry");
        }
        throw new BadInputException("cannot use the schema registry at " + last.getMessage(), last);
    }
}
