package io.totostreams.streams.internal.models;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.inference.ModelSmokeCheck;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.toto.cache.KvCache;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.forecast.Assignment;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.schemas.internal.records.PublishedModel;
import io.totostreams.streams.internal.kafka.Failures;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps each job on the newest of its models that works. Loading and trying one never happens on a stream
 * thread, and the old one goes on serving meanwhile. Thread-safe.
 */
public final class ServingModels implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(ServingModels.class);

    /** The cause may pass, like a full disk or a share that is not mounted yet. The wait doubles each time. */
    private static final Duration FIRST_RETRY = Duration.ofSeconds(30);

    private static final Duration NEVER = Duration.ofDays(36_500);

    /** Where published models come from. */
    public interface Source {
        Model fetch(PublishedModel published);

        /** Forgets the local copies of all others. */
        default void keepOnly(Catalog catalog) {}
    }

    /** A published model that is not serving, though it should be. */
    public record Refused(String model, String job, String cause) {}

    private record Attempt(PublishedModel model, String job) {}

    private record Refusal(String cause, Instant retryAt, Duration waited) {}

    private final Settings settings;
    private final Map<String, Model> configured;
    private final Compute compute;
    private final Executor loader;
    private final Source source;
    private final InstantSource clock;
    private final ModelAssignments assignments;
    private final MultiGauge serving;
    private final Counter swaps;
    private final Counter refusalCount;
    private final Map<Attempt, Refusal> refusals = new ConcurrentHashMap<>();
    private final Map<String, Model.Loaded> inMemory = new HashMap<>();
    private final Set<Engine> withCaches = new HashSet<>();

    /** By job, the model that has failed on some group, and so needs the one before it kept loaded. */
    private final Map<String, Model.Loaded> needingFallback = new HashMap<>();

    /** The failures that the loader is dealing with. A repeat of one of these is dropped. */
    private final Set<ModelAssignments.Failure> reported = ConcurrentHashMap.newKeySet();

    private @Nullable Catalog catalog;
    private boolean closed;

    /**
     * Serves nothing until the first {@link #update}.
     *
     * @param configured the models that the settings name, by those names
     * @param loader runs what a failure on a stream thread calls for
     */
    public ServingModels(
            Settings settings,
            Map<String, Model> configured,
            Compute compute,
            Source source,
            Executor loader,
            MeterRegistry registry,
            InstantSource clock) {
        this.clock = clock;
        this.settings = settings;
        this.configured = configured;
        this.compute = compute;
        this.loader = loader;
        this.assignments = new ModelAssignments(job -> configuredFor(job).contextLength(), this::report);
        this.source = source;
        this.serving = MultiGauge.builder("toto.model.serving").register(registry);
        this.swaps = registry.counter("toto.model.swaps");
        this.refusalCount = registry.counter("toto.models.refused");
        Gauge.builder("toto.cache", this::cacheBytes).baseUnit("bytes").register(registry);
    }

    public ModelAssignments assignments() {
        return assignments;
    }

    /** Each job's model. */
    public Map<String, String> ids() {
        Map<String, String> ids = new LinkedHashMap<>();
        assignments
                .current()
                .forEach((job, assignment) ->
                        ids.put(job, assignment.engine().loaded().model().id()));
        return ids;
    }

    public long cacheBytes() {
        return assignments.inUse().stream()
                .mapToLong(engine -> engine.cacheBytes())
                .sum();
    }

    public List<Refused> refused() {
        return refusals.entrySet().stream()
                .map(entry -> new Refused(
                        entry.getKey().model().id(),
                        entry.getKey().job(),
                        entry.getValue().cause()))
                .toList();
    }

    /**
     * To be called often, changed or not: it also tries refused models again, and frees those that have been let go.
     */
    public synchronized void update(Catalog latest) {
        boolean changed = !latest.equals(catalog);
        if (!closed && (changed || refusals.values().stream().anyMatch(this::isDue))) {
            assign(latest);
            source.keepOnly(latest);
        }
        freeUnused();
    }

    /** A model that a stream thread is still running stays open, since freeing it would crash the process. */
    @Override
    public synchronized void close() {
        closed = true;
        assignments.serve(Map.of());
        freeUnused();
    }

    void report(ModelAssignments.Failure failure) {
        if (reported.add(failure)) {
            loader.execute(() -> {
                try {
                    handle(failure);
                } finally {
                    reported.remove(failure);
                }
            });
        }
    }

    /** Loads the job's earlier model to stand in. If most of the job's groups need that, it takes over the job. */
    private synchronized void handle(ModelAssignments.Failure failure) {
        Assignment current = assignments.current().get(failure.job());
        if (current == null
                || !current.hasFallback()
                || !current.engine().loaded().equals(failure.model())) {
            return;
        }
        Catalog known = Objects.requireNonNull(catalog);
        if (failure.widespread()) {
            known.candidates(Objects.requireNonNull(settings.job(failure.job()))).stream()
                    .filter(model -> failure.model().equals(inMemory.get(model.id())))
                    .forEach(model -> refuse(new Attempt(model, failure.job()), failure.cause(), NEVER));
        }
        needingFallback.put(failure.job(), failure.model());
        if (failure.widespread() || current.fallback() == null) {
            assign(known);
        }
    }

    private void assign(Catalog latest) {
        Map<String, Model.Loaded> chosen = new LinkedHashMap<>();
        settings.jobs().forEach(job -> chosen.put(job.name(), choose(job, latest.candidates(job))));
        needingFallback.entrySet().removeIf(entry -> !entry.getValue().equals(chosen.get(entry.getKey())));
        Map<Model.Loaded, Engine> shared = new HashMap<>();
        Map<String, Assignment> next = new LinkedHashMap<>();
        for (Job job : settings.jobs()) {
            Model.Loaded loaded = Objects.requireNonNull(chosen.get(job.name()));
            long budget = (long) (settings.inference().memoryBudget()
                    * ((double) Collections.frequency(chosen.values(), loaded) / chosen.size()));
            Engine engine = shared.computeIfAbsent(loaded, key -> engine(loaded, budget));
            next.put(job.name(), assignment(job, engine, latest));
            Assignment before = assignments.current().get(job.name());
            if (before == null || !before.engine().loaded().equals(loaded)) {
                swaps.increment(before == null ? 0 : 1);
                announce(job, engine, budget);
            }
        }
        refusals.entrySet()
                .removeIf(entry -> isDue(entry.getValue())
                        || !latest.candidates(Objects.requireNonNull(
                                        settings.job(entry.getKey().job())))
                                .contains(entry.getKey().model()));
        assignments.serve(next);
        serving.register(ids().entrySet().stream()
                .<MultiGauge.Row<?>>map(
                        one -> MultiGauge.Row.of(Tags.of("toto_job", one.getKey(), "model", one.getValue()), 1))
                .toList());
        catalog = latest;
    }

    /** A fallback gets no cache, since it serves only the odd group. */
    private Assignment assignment(Job job, Engine engine, Catalog latest) {
        String id = engine.loaded().model().id();
        boolean hasFallback = !id.equals(configuredFor(job).id());
        if (!hasFallback || !needingFallback.containsKey(job.name())) {
            return new Assignment(engine, hasFallback, null);
        }
        try {
            List<PublishedModel> others = latest.candidates(job).stream()
                    .filter(model -> !engine.loaded().equals(inMemory.get(model.id())))
                    .toList();
            return new Assignment(engine, true, choose(job, others).newEngine(0));
        } catch (BadInputException e) {
            LOG.warn("job {}: no model can stand in for {}: {}", job.name(), id, e.getMessage());
            return Assignment.withoutFallback(engine);
        }
    }

    /** The first of these that loads and works, or else the {@code model} setting. */
    private Model.Loaded choose(Job job, List<PublishedModel> candidates) {
        for (PublishedModel model : candidates) {
            Attempt attempt = new Attempt(model, job.name());
            Refusal earlier = refusals.get(attempt);
            if (earlier == null || isDue(earlier)) {
                try {
                    Model.Loaded loaded = load(job, model.id(), () -> source.fetch(model));
                    refusals.remove(attempt);
                    return loaded;
                } catch (RuntimeException e) {
                    String cause =
                            e instanceof BadInputException ? String.valueOf(e.getMessage()) : Failures.rootMessage(e);
                    refuse(
                            attempt,
                            cause,
                            earlier == null ? FIRST_RETRY : earlier.waited().multipliedBy(2));
                }
            }
        }
        return load(job, configuredFor(job).id(), () -> configuredFor(job));
    }

    private Model configuredFor(Job job) {
        return Objects.requireNonNull(configured.get(settings.modelOf(job)));
    }

    private Model.Loaded load(Job job, String id, Supplier<Model> model) {
        Model.Loaded loaded = inMemory.computeIfAbsent(id, key -> model.get().load(compute));
        Assignment current = assignments.current().get(job.name());
        if (current == null || !current.engine().loaded().equals(loaded)) {
            ModelSmokeCheck.check(loaded, job.cadence(loaded.model()).horizon());
        }
        return loaded;
    }

    /** A model that is serving keeps its engine, and so its cache, even if its share of the budget changes. */
    private Engine engine(Model.Loaded loaded, long budget) {
        Engine engine = assignments.current().values().stream()
                .map(Assignment::engine)
                .filter(old -> old.loaded().equals(loaded))
                .findFirst()
                .orElseGet(() -> loaded.newEngine(budget));
        engine.setBudget(budget);
        withCaches.add(engine);
        return engine;
    }

    private void refuse(Attempt attempt, String cause, Duration wait) {
        if (refusals.put(attempt, new Refusal(cause, clock.instant().plus(wait), wait)) == null) {
            refusalCount.increment();
        }
        LOG.warn(
                "job {}: refused the model {}: {}",
                attempt.job(),
                attempt.model().id(),
                cause);
    }

    private void freeUnused() {
        Set<Engine> inUse = assignments.inUse();
        inMemory.values().removeIf(loaded -> {
            boolean unused = inUse.stream().noneMatch(engine -> engine.loaded().equals(loaded));
            if (unused) {
                loaded.close();
            }
            return unused;
        });
        if (withCaches.retainAll(inUse) && !closed) {
            // Only a collection frees an old cache's off-heap pages, and so small a heap would rarely ask for one.
            System.gc();
        }
    }

    private boolean isDue(Refusal refusal) {
        return !clock.instant().isBefore(refusal.retryAt());
    }

    private void announce(Job job, Engine engine, long budget) {
        Model.Loaded loaded = engine.loaded();
        Cadence cadence = job.cadence(loaded.model());
        long tokenBytes = cadence.patchSize() * loaded.cacheBytesPerStep();
        LOG.info(
                "job {}: model {} on the {}; forecasts start after {} steps{}",
                job.name(),
                loaded.model().description(),
                (loaded.device() == Device.CPU ? "CPU" : "GPU")
                        + (settings.inference().precision() == Precision.INT8 ? " in int8" : ""),
                cadence.warmUpSteps(),
                tokenBytes == 0
                        ? ""
                        : "; the cache has room for about "
                                + KvCache.seriesThatFit(
                                        budget,
                                        tokenBytes,
                                        cadence.lanes(),
                                        (loaded.model().contextPolicy().minPatches(cadence) + cadence.maxPatches())
                                                / 2.0)
                                + " of its series");
    }
}
