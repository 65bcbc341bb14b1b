package io.totostreams.streams.internal.web;

import io.javalin.http.HttpStatus;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.alerts.SeriesViews;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.settings.Urls;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.streams.internal.state.KafkaByteStore;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyQueryMetadata;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.StreamsMetadata;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.HostInfo;
import org.apache.kafka.streams.state.QueryableStoreTypes;
import org.apache.kafka.streams.state.ReadOnlyKeyValueStore;
import org.jspecify.annotations.Nullable;

/** Finds each partition of the alerts stage, here or on another instance. Thread-safe. */
public final class Instances {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    /** What some instances answered, and whether that covers every partition. */
    record Answers<T>(List<T> parts, boolean complete) {}

    private final Settings settings;
    private final Calendar calendar;
    private final HttpClient client = HttpClient.newBuilder()
            .connectTimeout(TIMEOUT)
            .version(HttpClient.Version.HTTP_1_1)
            .build();
    private volatile Supplier<@Nullable KafkaStreams> streams = () -> null;
    private volatile HostInfo self = HostInfo.unavailable();

    public Instances(Settings settings, Calendar calendar) {
        this.settings = settings;
        this.calendar = calendar;
    }

    /** Until this is called, there are no series. */
    public void connect(Supplier<@Nullable KafkaStreams> started, HostInfo thisInstance) {
        self = thisInstance;
        streams = started;
    }

    /** Throws {@link InvalidStateStoreException} while partitions are moving, and so may the result. */
    SeriesViews here() {
        KafkaStreams running = streams.get();
        List<ReadOnlyKeyValueStore<Bytes, byte[]>> stores = running == null
                ? List.of()
                : localPartitions(running)
                        .map(partition -> running.store(StoreQueryParameters.fromNameAndType(
                                        Topics.ALERT_STORE, QueryableStoreTypes.<Bytes, byte[]>keyValueStore())
                                .withPartition(partition)))
                        .toList();
        return new SeriesViews(
                settings,
                calendar,
                stores.stream().<ByteStore>map(KafkaByteStore::new).toList());
    }

    /** Asks the others side by side. One that does not answer leaves the result incomplete. */
    <T> Answers<T> askAll(String pathAndQuery, Class<T> type, Function<SeriesViews, T> locally) {
        Collection<StreamsMetadata> owners = owners();
        List<CompletableFuture<HttpResponse<byte[]>>> calls = owners.stream()
                .map(StreamsMetadata::hostInfo)
                .filter(host -> !host.equals(self))
                .map(host -> ask(host, pathAndQuery))
                .toList();
        List<T> parts = new ArrayList<>();
        boolean complete = !settings.alerts().enabled() || !owners.isEmpty();
        try {
            parts.add(locally.apply(here()));
        } catch (InvalidStateStoreException e) {
            complete = false;
        }
        calls.forEach(call -> read(call, type).ifPresent(parts::add));
        boolean twins =
                owners.stream().map(StreamsMetadata::hostInfo).distinct().count() < owners.size();
        return new Answers<>(parts, complete && !twins && parts.size() == calls.size() + 1);
    }

    /** Empty if the series is here. */
    Optional<HostInfo> ownerOf(String series) {
        KafkaStreams running = streams.get();
        if (!settings.alerts().enabled()) {
            return Optional.empty();
        }
        KeyQueryMetadata found = running == null || owners().isEmpty()
                ? null
                : running.queryMetadataForKey(Topics.ALERT_STORE, series, new StringSerializer());
        if (found == null || found.equals(KeyQueryMetadata.NOT_AVAILABLE)) {
            throw new InvalidStateStoreException("no instance has the series' partition yet");
        }
        return Optional.of(found.activeHost()).filter(host -> !host.equals(self));
    }

    /** The other instance answers for itself alone. */
    CompletableFuture<HttpResponse<byte[]>> ask(HostInfo host, String pathAndQuery) {
        HttpRequest.Builder request = HttpRequest.newBuilder(url(host).resolve(pathAndQuery + "&local=true"))
                .timeout(TIMEOUT);
        Optional.ofNullable(settings.http().token())
                .ifPresent(token -> request.header("Authorization", Urls.basic(":" + token)));
        return client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofByteArray());
    }

    public static URI url(HostInfo host) {
        return URI.create("http://" + (host.host().contains(":") ? "[" + host.host() + "]" : host.host()) + ":"
                + host.port() + "/");
    }

    private Collection<StreamsMetadata> owners() {
        KafkaStreams running = streams.get();
        return running == null || !running.state().isRunningOrRebalancing()
                ? List.of()
                : running.metadataForAllStreamsClients().stream()
                        .filter(owner -> !owner.topicPartitions().isEmpty())
                        .toList();
    }

    /** Not by address, which two machines share if both serve on loopback. */
    private static Stream<Integer> localPartitions(KafkaStreams running) {
        return running.state().isRunningOrRebalancing()
                ? running.metadataForLocalThreads().stream()
                        .flatMap(thread -> thread.activeTasks().stream())
                        .map(task -> task.taskId().partition())
                        .distinct()
                : Stream.empty();
    }

    private static <T> Optional<T> read(CompletableFuture<HttpResponse<byte[]>> call, Class<T> type) {
        try {
            HttpResponse<byte[]> response = call.join();
            return response.statusCode() == HttpStatus.OK.getCode()
                    ? Optional.of(SeriesApi.JSON.readValue(response.body(), type))
                    : Optional.empty();
        } catch (CompletionException | IOException e) {
            return Optional.empty();
        }
    }
}
