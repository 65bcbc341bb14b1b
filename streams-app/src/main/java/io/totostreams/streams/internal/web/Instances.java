package io.totostreams.streams.internal.web;

import io.javalin.http.HttpStatus;
import io.totostreams.core.internal.io.HttpCaller;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.pipeline.internal.group.LongView;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.streams.internal.topology.LocalTasks;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.KeyQueryMetadata;
import org.apache.kafka.streams.StreamsMetadata;
import org.apache.kafka.streams.errors.InvalidStateStoreException;
import org.apache.kafka.streams.state.HostInfo;
import org.jspecify.annotations.Nullable;

/** Finds each partition, here or on another instance. Thread-safe. */
public final class Instances {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);
    private static final int MOST_ANSWER_MEBIBYTES = 64;

    /** What some instances answered, and whether that covers every partition. */
    record Answers<T>(List<T> parts, boolean complete) {}

    private final Settings settings;
    private final Calendar calendar;
    private final LocalTasks tasks;
    private final InstantSource clock;
    private final HttpCaller client = new HttpCaller(TIMEOUT, MOST_ANSWER_MEBIBYTES);
    private volatile Supplier<@Nullable KafkaStreams> streams = () -> null;
    private volatile HostInfo self = HostInfo.unavailable();

    public Instances(Settings settings, Calendar calendar, LocalTasks tasks, InstantSource clock) {
        this.tasks = tasks;
        this.clock = clock;
        this.settings = settings;
        this.calendar = calendar;
    }

    public void connect(Supplier<@Nullable KafkaStreams> started, HostInfo thisInstance) {
        self = thisInstance;
        streams = started;
    }

    /** It may throw {@link InvalidStateStoreException} while partitions are moving, and so may the incidents. */
    SeriesViews here() {
        return new SeriesViews(
                settings, calendar, settings.alerts().enabled() ? tasks.alertStores() : List.of(), nowMillis());
    }

    Optional<IncidentStore> incidentsHere() {
        return tasks.incidents().filter(store -> settings.alerts().enabled());
    }

    long nowMillis() {
        return clock.millis();
    }

    /**
     * Throws while this instance may lack partitions that it will have, when "nothing here" would be a wrong answer.
     */
    void requireSettled() {
        KafkaStreams running = streams.get();
        if (running == null || running.state() != KafkaStreams.State.RUNNING) {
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
        boolean complete = !owners.isEmpty();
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

    /** Empty if the group is here. */
    Optional<HostInfo> ownerOfGroup(String group) {
        return Optional.of(locate(group).activeHost()).filter(host -> !host.equals(self));
    }

    /** Empty if the job has no such series. The group must be here. */
    Optional<LongView> longView(String group, String series) {
        try {
            return tasks.ask(locate(group).partition(), groups -> groups.longView(group, series))
                    .join();
        } catch (CompletionException | IllegalStateException e) {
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
        KafkaStreams running = streams.get();
        return running == null || !running.state().isRunningOrRebalancing()
                ? List.of()
                : running.metadataForAllStreamsClients().stream()
                        .filter(owner -> !owner.topicPartitions().isEmpty())
                        .toList();
    }

    private KeyQueryMetadata locate(String group) {
        KafkaStreams running = streams.get();
        KeyQueryMetadata found = running == null || !running.state().isRunningOrRebalancing()
                ? null
                : running.queryMetadataForKey(Topics.GROUP_STORE, group, new StringSerializer());
        if (found == null || found.activeHost().equals(HostInfo.unavailable())) {
            throw new InvalidStateStoreException("no instance has the partition yet");
        }
        return found;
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
