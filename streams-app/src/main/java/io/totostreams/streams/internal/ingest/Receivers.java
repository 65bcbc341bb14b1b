package io.totostreams.streams.internal.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.google.protobuf.ByteString;
import com.google.protobuf.UnknownFieldSet;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.input.Otlp;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.meters.SparseLog;
import io.totostreams.streams.internal.prometheus.RequestReader;
import io.totostreams.streams.internal.prometheus.WriteRequest;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Takes Prometheus's remote write and OTLP over HTTP. They only write to an input topic, and answer once Kafka has the
 * records. Thread-safe.
 */
public final class Receivers implements AutoCloseable {
    public static final String REMOTE_WRITE_PATH = "/api/v1/write";
    public static final String OTLP_PATH = "/v1/metrics";

    private static final Logger LOG = LoggerFactory.getLogger(Receivers.class);
    private static final String PROTOBUF = "application/x-protobuf";
    private static final String JSON = "application/json";
    private static final String V1 = "prometheus.WriteRequest";
    private static final String V2 = "io.prometheus.write.v2.Request";
    private static final Pattern PROTO_PARAMETER = Pattern.compile(";\\s*proto=\"?([^;\"\\s]*)");
    private static final String WRITTEN = "X-Prometheus-Remote-Write-%s-Written";

    /** A body takes several times its size of the heap once it is parsed. */
    private static final int HEAP_PER_BODY_BYTE = 8;

    /** Fewer than the server has threads, so that health checks are answered while Kafka is slow. */
    private static final int MOST_AT_ONCE = 100;

    private static final Duration LONGEST_QUEUE = Duration.ofSeconds(2);

    private final Settings settings;
    private final MeterRegistry registry;
    private final Bodies bodies;
    private final RemoteWriteRecords remoteWrites;
    private final Semaphore requests = new Semaphore(MOST_AT_ONCE);
    private final Semaphore parsers;
    private volatile @Nullable IngestTopic topic;

    public Receivers(Settings settings, MeterRegistry registry) {
        long affordable = Runtime.getRuntime().maxMemory()
                / 4
                / HEAP_PER_BODY_BYTE
                / Math.max(1, settings.ingest().maxBodyBytes());
        this.settings = settings;
        this.registry = registry;
        this.bodies = new Bodies(settings.ingest().maxBodyBytes());
        this.remoteWrites = new RemoteWriteRecords(settings.topics().partitions(), settings.replicaLabels());
        this.parsers = new Semaphore((int) Math.max(2, Math.min(MOST_AT_ONCE, affordable)), true);
    }

    /** Until this is called, senders are told to try again. */
    public void start(Cluster cluster) {
        if (settings.ingest().enabled()) {
            topic = new IngestTopic(cluster, settings.topics().ingest());
        }
    }

    public void remoteWrite(Context request) {
        try {
            serve("remote_write", () -> takeRemoteWrite(request));
            request.status(HttpStatus.NO_CONTENT);
        } catch (Refusal refusal) {
            request.status(refusal.status())
                    .contentType("text/plain; charset=utf-8")
                    .result(refusal.getMessage() + "\n");
        }
    }

    /**
     * An answer is in the format of its request. A refusal is a {@code google.rpc.Status}, whose second field is its
     * message.
     */
    public void otlp(Context request) {
        boolean isJson = mediaType(request).equals(JSON);
        request.contentType(isJson ? JSON : PROTOBUF);
        try {
            serve("otlp", () -> takeOtlp(request, isJson));
            request.result(isJson ? "{}" : "");
        } catch (Refusal refusal) {
            String cause = String.valueOf(refusal.getMessage());
            UnknownFieldSet.Field message = UnknownFieldSet.Field.newBuilder()
                    .addLengthDelimited(ByteString.copyFromUtf8(cause))
                    .build();
            request.status(refusal.status())
                    .result(
                            isJson
                                    ? JsonNodeFactory.instance
                                            .objectNode()
                                            .put("message", cause)
                                            .toString()
                                            .getBytes(UTF_8)
                                    : UnknownFieldSet.newBuilder()
                                            .addField(2, message)
                                            .build()
                                            .toByteArray());
        }
    }

    @Override
    public void close() {
        Optional.ofNullable(topic).ifPresent(IngestTopic::close);
    }

    private interface Step {
        void run() throws Refusal;
    }

    private interface Parser<T> {
        T parse(byte[] body) throws MalformedRecordException;
    }

    private void takeRemoteWrite(Context request) throws Refusal {
        Matcher named = PROTO_PARAMETER.matcher(Objects.toString(request.contentType(), ""));
        String message = named.find() ? named.group(1) : V1;
        if (!Set.of("", PROTOBUF).contains(mediaType(request))
                || !Set.of(V1, V2).contains(message)) {
            throw new Refusal(
                    HttpStatus.UNSUPPORTED_MEDIA_TYPE,
                    "the Content-Type must be " + PROTOBUF + ", with proto=" + V1 + " or " + V2);
        }
        AtomicInteger histograms = new AtomicInteger();
        RemoteWriteRecords.Written written = parse(request, "snappy", body -> {
            WriteRequest read = RequestReader.read(body, message.equals(V2));
            histograms.set(read.histograms());
            return remoteWrites.of(read);
        });
        write(written.parts());
        request.header(
                        WRITTEN.formatted("Samples"),
                        Long.toString(Math.max(0, written.samples() - 2L * histograms.get())))
                .header(WRITTEN.formatted("Histograms"), histograms.toString())
                .header(WRITTEN.formatted("Exemplars"), "0");
        if (written.unnamed() > 0) {
            throw new Refusal(
                    HttpStatus.BAD_REQUEST, written.unnamed() + " series have no __name__; the others were written");
        }
    }

    private void takeOtlp(Context request, boolean isJson) throws Refusal {
        if (!isJson && !mediaType(request).equals(PROTOBUF)) {
            throw new Refusal(
                    HttpStatus.UNSUPPORTED_MEDIA_TYPE, "the Content-Type must be " + PROTOBUF + " or " + JSON);
        }
        write(parse(
                request,
                "",
                body -> OtlpRecords.of(
                        isJson ? Otlp.parseJson(body) : Otlp.parseProtobuf(body),
                        settings.topics().partitions())));
    }

    private <T> T parse(Context request, String usualEncoding, Parser<T> parser) throws Refusal {
        acquire(parsers, LONGEST_QUEUE);
        try {
            return parser.parse(bodies.read(
                    request.bodyInputStream(),
                    Objects.requireNonNullElse(request.header("Content-Encoding"), usualEncoding)));
        } catch (MalformedRecordException e) {
            throw Refusal.of(e);
        } finally {
            parsers.release();
        }
    }

    private void write(List<IngestTopic.Part> parts) throws Refusal {
        IngestTopic started = topic;
        if (started == null) {
            throw Refusal.forNow("the service is starting");
        }
        started.write(parts);
    }

    /** Runs a request if there is room for it, and counts its outcome. */
    private void serve(String receiver, Step step) throws Refusal {
        if (!settings.ingest().enabled()) {
            throw new Refusal(HttpStatus.NOT_FOUND, "set ingest.enabled to true for this");
        }
        try {
            acquire(requests, Duration.ZERO);
            try {
                step.run();
            } finally {
                requests.release();
            }
            outcomes(receiver, "ok").increment();
        } catch (Refusal refusal) {
            int status = refusal.status().getCode();
            SparseLog.count(
                    outcomes(receiver, Integer.toString(status)),
                    1,
                    total -> LOG.warn(
                            "answered {} to {} ({} so far): {}",
                            status,
                            receiver,
                            total,
                            Quoting.oneLine(String.valueOf(refusal.getMessage()))));
            throw refusal;
        }
    }

    private Counter outcomes(String receiver, String outcome) {
        return registry.counter("toto.ingest.requests", "receiver", receiver, "outcome", outcome);
    }

    private static void acquire(Semaphore places, Duration patience) throws Refusal {
        try {
            if (!places.tryAcquire(patience.toMillis(), TimeUnit.MILLISECONDS)) {
                throw Refusal.forNow("too many requests are under way");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw Refusal.forNow("the service is stopping");
        }
    }

    private static String mediaType(Context request) {
        return Objects.toString(request.contentType(), "")
                .replaceFirst(";.*", "")
                .strip()
                .toLowerCase(Locale.ROOT);
    }
}
