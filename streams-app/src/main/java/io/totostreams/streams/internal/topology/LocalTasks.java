package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.alert.AlertStore;
import io.totostreams.pipeline.internal.group.GroupScheduler;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.streams.internal.forget.ForgetOrders;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Function;

/** What the rest of this instance can see of the tasks that run here, and ask of them. Thread-safe. */
public final class LocalTasks {
    private final InstantSource clock;
    private final BooleanSupplier running;
    private final ForgetOrders orders = new ForgetOrders();
    private final Map<Integer, GroupTask> groups = new ConcurrentHashMap<>();
    private final AtomicReference<IncidentStore> incidents = new AtomicReference<>();

    /** {@code running} says whether the application has its partitions, as far as this instance can tell. */
    public LocalTasks(InstantSource clock, BooleanSupplier running) {
        this.clock = clock;
        this.running = running;
    }

    public ForgetOrders orders() {
        return orders;
    }

    public List<AlertStore> alertStores() {
        return groups.values().stream().map(GroupTask::alerts).toList();
    }

    /** Empty unless the incidents' task is here. Each start of that task gives another object. */
    public Optional<IncidentStore> incidents() {
        return Optional.ofNullable(incidents.get());
    }

    /** The wall-clock time up to which every partition here has judged its live steps. Empty if there is none. */
    public OptionalLong judgedUpToMillis() {
        return groups.values().stream()
                .mapToLong(task -> task.progress().judgedUpToMillis())
                .min();
    }

    /** The wall-clock time up to which all work here is done, or 0 while some is left. */
    public long idleAsOf() {
        return groups.values().stream()
                .mapToLong(task -> task.progress().idleAsOf())
                .min()
                .orElse(0);
    }

    public boolean isOverloaded() {
        return groups.values().stream().anyMatch(task -> task.progress().isOverloaded());
    }

    /** For a question that needs the model. It fails if the partition is not here, or is too busy to answer. */
    public <T> CompletableFuture<T> ask(int partition, Function<GroupScheduler, T> question) {
        GroupTask task = groups.get(partition);
        return task == null
                ? CompletableFuture.failedFuture(new IllegalStateException("the partition is not here"))
                : task.ask(question);
    }

    InstantSource clock() {
        return clock;
    }

    boolean isRunning() {
        return running.getAsBoolean();
    }

    /** Returns what takes it off again, unless another thread has opened the partition since. */
    Runnable add(int partition, GroupTask task) {
        groups.put(partition, task);
        return () -> groups.remove(partition, task);
    }

    Runnable add(IncidentStore store) {
        incidents.set(store);
        return () -> incidents.compareAndSet(store, null);
    }
}
