package io.totostreams.streams.internal.web;

import io.javalin.http.HttpStatus;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.model.internal.io.HttpCaller;
import io.totostreams.pipeline.internal.alerts.SeriesViews;
import io.totostreams.pipeline.internal.groups.LongView;
import io.totostreams.pipeline.internal.incidents.IncidentViews;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.settings.Urls;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.streams.internal.state.KafkaByteStore;
import io.totostreams.streams.internal.topology.GroupQueries;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyQueryMetadata;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.StreamsMetadata;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.HostInfo;
import org.apache.kafka.streams.state.QueryableStoreTypes;
import org.jspecify.annotations.Nullable;

/** Finds each partition, here or on another instance. Thread-safe. */
public final class Instances {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);
    private static final int MOST_ANSWER_MEBIBYTES = 64;

    // The alerts stage's two sub-topologies.
    private static final int SERIES_TASKS = 0;
    private static final int INCIDENT_TASKS = 1;

    /** What some instances answered, and whether that covers every partition. */
    record Answers<T>(List<T> parts, boolean complete) {}

    private final Settings settings;
    private final Calendar calendar;
    private final GroupQueries queries;
    private final HttpCaller client = new HttpCaller(TIMEOUT, MOST_ANSWER_MEBIBYTES);
    private volatile Supplier<@Nullable KafkaStreams> forecasts = () -> null;
    private volatile Supplier<@Nullable KafkaStreams> alerts = () -> null;
    private volatile HostInfo self = HostInfo.unavailable();

    public Instances(Settings settings, Calendar calendar, GroupQueries queries) {
        this.queries = queries;
        this.settings = settings;
        this.calendar = calendar;
    }

    public void connectForecasts(Supplier<@Nullable KafkaStreams> started, HostInfo thisInstance) {
        self = thisInstance;
        forecasts = started;
    }

    /** Until this is called, there are no series. */
    public void connectAlerts(Supplier<@Nullable KafkaStreams> started) {
        alerts = started;
    }

    /** Throws {@link InvalidStateStoreException} while partitions are moving, and so may the result. */
    SeriesViews here() {
        return new SeriesViews(
                settings, calendar, localStores(Topics.ALERT_STORE, SERIES_TASKS), System.currentTimeMillis());
    }

    /** The same for incidents. */
    IncidentViews incidentsHere() {
        return new IncidentViews(localStores(Topics.INCIDENT_STORE, INCIDENT_TASKS));
    }

    /**
     * Throws while this instance may lack partitions that it will have, when "nothing here" would be a wrong answer.
     */
    void requireSettled() {
        KafkaStreams running = alerts.get();
        if (settings.alerts().enabled() && (running == null || running.state() != KafkaStreams.State.RUNNING)) {
            throw new InvalidStateStoreException("this instance does not have its partitions yet");
        }
    }

    /** Asks the others side by side. One that does not answer leaves the result incomplete. */
    <T> Answers<T> askAll(String pathAndQuery, Class<T> type, Supplier<T> locally) {
        Collection<StreamsMetadata> owners = owners();
        List<CompletableFuture<HttpCaller.Answer>> calls = owners.stream()
                .map(StreamsMetadata::hostInfo)
                .filter(host -> !host.equals(self))
                .map(host -> ask(host, pathAndQuery))
                .toList();
        List<T> parts = new ArrayList<>();
        boolean complete = !settings.alerts().enabled() || !owners.isEmpty();
        try {
            parts.add(locally.get());
            requireSettled();
        } catch (InvalidStateStoreException e) {
            complete = false;
        }
        calls.forEach(call -> read(call, type).ifPresent(parts::add));
        boolean twins =
                owners.stream().map(StreamsMetadata::hostInfo).distinct().count() < owners.size();
        return new Answers<>(parts, complete && !twins && parts.size() == calls.size() + 1);
    }

    /** Empty if the series is here. */
    Optional<HostInfo> ownerOfSeries(String series) {
        return settings.alerts().enabled()
                ? elsewhere(locate(alerts.get(), Topics.ALERT_STORE, series))
                : Optional.empty();
    }

    /** Empty if the group is here. */
    Optional<HostInfo> ownerOfGroup(String group) {
        return elsewhere(locate(forecasts.get(), Topics.GROUP_STORE, group));
    }

    /** Empty if the job has no such series. The group must be here. */
    Optional<LongView> longView(String group, String series) {
        try {
            return queries.ask(
                            locate(forecasts.get(), Topics.GROUP_STORE, group).partition(),
                            groups -> groups.longView(group, series))
                    .join();
        } catch (CompletionException e) {
            throw new InvalidStateStoreException("the group's partition has not answered", e);
        }
    }

    /** The other instance answers for itself alone. */
    CompletableFuture<HttpCaller.Answer> ask(HostInfo host, String pathAndQuery) {
        HttpRequest.Builder request = HttpRequest.newBuilder(url(host).resolve(pathAndQuery + "&local=true"));
        Optional.ofNullable(settings.http().token())
                .ifPresent(token -> request.header("Authorization", Urls.basic(":" + token)));
        return client.sendAsync(request.build());
    }

    public static URI url(HostInfo host) {
        return URI.create("http://" + (host.host().contains(":") ? "[" + host.host() + "]" : host.host()) + ":"
                + host.port() + "/");
    }

    private Collection<StreamsMetadata> owners() {
        KafkaStreams running = alerts.get();
        return running == null || !running.state().isRunningOrRebalancing()
                ? List.of()
                : running.metadataForAllStreamsClients().stream()
                        .filter(owner -> !owner.topicPartitions().isEmpty())
                        .toList();
    }

    private Optional<HostInfo> elsewhere(KeyQueryMetadata found) {
        return Optional.of(found.activeHost()).filter(host -> !host.equals(self));
    }

    private static KeyQueryMetadata locate(@Nullable KafkaStreams running, String store, String key) {
        KeyQueryMetadata found = running == null || !running.state().isRunningOrRebalancing()
                ? null
                : running.queryMetadataForKey(store, key, new StringSerializer());
        if (found == null || found.activeHost().equals(HostInfo.unavailable())) {
            throw new InvalidStateStoreException("no instance has the partition yet");
        }
        return found;
    }

    /** They are found by task and not by address, which two machines share if both serve on loopback. */
    private List<ByteStore> localStores(String name, int subtopology) {
        KafkaStreams running = alerts.get();
        return running == null || !running.state().isRunningOrRebalancing()
                ? List.of()
                : running.metadataForLocalThreads().stream()
                        .flatMap(thread -> thread.activeTasks().stream())
                        .filter(task -> task.taskId().subtopology() == subtopology)
                        .<ByteStore>map(task -> new KafkaByteStore(running.store(StoreQueryParameters.fromNameAndType(
                                        name, QueryableStoreTypes.<Bytes, byte[]>keyValueStore())
                                .withPartition(task.taskId().partition()))))
                        .toList();
    }

    private static <T> Optional<T> read(CompletableFuture<HttpCaller.Answer> call, Class<T> type) {
        try {
            HttpCaller.Answer response = call.join();
            return response.status() == HttpStatus.OK.getCode()
                    ? Optional.of(ApiJson.MAPPER.readValue(response.body(), type))
                    : Optional.empty();
        } catch (CompletionException | IOException e) {
            return Optional.empty();
        }
    }
}
