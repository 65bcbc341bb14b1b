package io.totostreams.streams.internal.export;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.jobs.JobSelection;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.settings.Urls;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.forget.ForgetOrders;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.ConsumerLoop;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.remotewrite.TimeSeries;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.InterruptException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Carries the forecasts and history topics to {@code output.remoteWrite}, on a thread of its own, so that a remote end
 * that is down holds nothing up. A consumer group shares the partitions among instances, and its offsets say what has
 * been sent.
 */
public final class RemoteWriteSender {
    private static final Logger LOG = LoggerFactory.getLogger(RemoteWriteSender.class);
    private static final Duration POLL = Duration.ofSeconds(1);
    private static final Duration RETRY = Duration.ofSeconds(2);
    private static final int SAMPLES_PER_POST = 2000;

    /** Prometheus refuses samples that are older than about this, so a record that has waited longer is passed over. */
    private static final Duration OLDEST_RECORD = Duration.ofHours(1);

    private final Topics topics;
    private final Transcoder transcoder;
    private final Consumer<byte[], byte[]> consumer;
    private final RemoteWriteTarget target;
    private final DueSamples samples;
    private final Counter failures;
    private final List<TimeSeries> unsent = new ArrayList<>();

    private final Queue<JobSelection> forgotten = new ConcurrentLinkedQueue<>();
    private long advancedMillis;
    private boolean failing;

    private RemoteWriteSender(
            Cluster cluster, Settings settings, URI url, ForgetOrders orders, MeterRegistry registry) {
        this.topics = settings.topics();
        this.transcoder = cluster.transcoder();
        this.target = new RemoteWriteTarget(url, settings.remoteWrite().headers(), registry);
        this.samples = new DueSamples(settings::job);
        this.failures = registry.counter("toto.remote.write.failures");
        this.consumer = cluster.consumer(topics.remoteWriteGroup());
        List<String> read = new ArrayList<>(List.of(topics.forecasts(), topics.history()));
        if (settings.wantsOutlooks()) {
            read.add(topics.outlooks());
        }
        consumer.subscribe(read);
        orders.onOrder(forgotten::add);
    }

    /** Empty if the settings name no URL. */
    public static Optional<ConsumerLoop> start(
            Cluster cluster, Settings settings, ForgetOrders orders, MeterRegistry registry) {
        return Optional.ofNullable(settings.remoteWrite().url())
                .map(url -> new RemoteWriteSender(cluster, settings, url, orders, registry))
                .map(sender -> new ConsumerLoop("remote-write", sender.consumer, sender::turn));
    }

    private void turn() throws InterruptedException {
        try {
            readAndSend();
        } catch (InterruptException e) {
            throw e;
        } catch (IOException | KafkaException e) {
            failures.increment();
            if (!failing) {
                LOG.warn(
                        "samples will wait for {}: {}",
                        target.name(),
                        e instanceof IOException remote ? Urls.cause(remote) : Failures.rootMessage(e));
            }
            failing = true;
            Thread.sleep(RETRY.toMillis());
        }
    }

    /**
     * While samples are unsent it reads no more, so they wait in Kafka and not on the heap. It polls, to stay in its
     * group.
     */
    private void readAndSend() throws IOException, InterruptedException {
        if (unsent.isEmpty()) {
            consumer.resume(consumer.assignment());
        } else {
            consumer.pause(consumer.assignment());
        }
        long now = System.currentTimeMillis();
        for (ConsumerRecord<byte[], byte[]> record : consumer.poll(unsent.isEmpty() ? POLL : Duration.ZERO)) {
            if (record.value() != null && record.timestamp() > now - OLDEST_RECORD.toMillis()) {
                read(record);
            }
        }
        while (!forgotten.isEmpty()) {
            samples.forget(forgotten.remove());
        }
        if (now - advancedMillis >= POLL.toMillis()) {
            advancedMillis = now;
            samples.advance(now);
        }
        unsent.addAll(samples.take());
        if (!unsent.isEmpty()) {
            send();
        }
    }

    private void send() throws IOException, InterruptedException {
        while (!unsent.isEmpty()) {
            List<TimeSeries> batch = unsent.subList(0, Math.min(unsent.size(), SAMPLES_PER_POST));
            target.post(batch);
            batch.clear();
        }
        consumer.commitAsync();
        if (failing) {
            LOG.info("{} takes samples again", target.name());
        }
        failing = false;
    }

    private void read(ConsumerRecord<byte[], byte[]> record) {
        try {
            if (record.topic().equals(topics.history())) {
                samples.add(transcoder.parse(record, OutputParser::closedStep));
            } else if (record.topic().equals(topics.forecasts())) {
                samples.add(transcoder.parse(record, OutputParser::forecast));
            } else {
                samples.addOutlook(transcoder.parse(record, OutputParser::forecast), record.timestamp());
            }
        } catch (IllegalArgumentException e) {
            LOG.warn("skipping {} offset {}, which is not ours: {}", record.topic(), record.offset(), e.getMessage());
        }
    }
}
