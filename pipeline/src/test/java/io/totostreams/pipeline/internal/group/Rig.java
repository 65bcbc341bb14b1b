package io.totostreams.pipeline.internal.group;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Alerting;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.config.Limits;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.forecast.Assignment;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.ingest.Rejection;
import io.totostreams.pipeline.internal.ingest.Route;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.legacy.alert.FormerAlerts;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.PipelineOutput;
import io.totostreams.pipeline.internal.series.StepContext;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.pipeline.internal.store.StoreDump;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** One partition on a store in memory, with a wall clock that the test moves and a small model with patches of 8. */
final class Rig implements PipelineOutput {
    static final Network TOTO1 =
            new Network(Models.find("../forecaster/src/test/resources/toto1/patch-scaler"), Compute.cpu(1));
    static final Network TOTO2 =
            new Network(Models.find("../forecaster/src/test/resources/toto2/interleaved"), Compute.cpu(1));
    static final Network TIMESFM =
            new Network(Models.find("../forecaster/src/test/resources/friends/timesfm"), Compute.cpu(1));
    static final Network TUNED =
            new Network(Models.find("../forecaster/src/test/resources/toto1/covariates"), Compute.cpu(1));
    static final long START = Instant.parse("2026-03-01T00:00:00Z").toEpochMilli();

    final List<Forecast> forecasts = new ArrayList<>();
    final List<Forecast> outlooks = new ArrayList<>();
    final List<Forecast> totals = new ArrayList<>();
    final List<ClosedStep> history = new ArrayList<>();
    final List<Rejection> rejections = new ArrayList<>();
    final List<String> failures = new ArrayList<>();
    final InstanceCounts counts = new InstanceCounts();
    final MemoryStore store = new MemoryStore();
    final List<AlertRecord> alerts = new ArrayList<>();
    final List<String> skipped = new ArrayList<>();
    final Model.Loaded model;
    Settings settings;
    final List<ModelAssignments.Failure> reported = new ArrayList<>();
    final Calendar calendar = new Calendar();
    final ModelAssignments assignments = new ModelAssignments(job -> 0, reported::add);
    Engine engine;
    Limits limits;
    final List<String> causes = new ArrayList<>();
    int fromCache;
    long now = Instant.parse("2026-06-01T00:00:00Z").toEpochMilli();

    private final List<Signal> signals = new ArrayList<>();
    private final Deque<Runnable> rerouted = new ArrayDeque<>();
    private ReplicaLabels replicaLabels;
    private boolean keepsAlerts = true;
    private GroupScheduler groups;

    Rig(String... keys) {
        this(TOTO2, keys);
    }

    Rig(Network network, String... keys) {
        this(new Toto.Running(network), keys);
    }

    Rig(Model.Loaded model, String... keys) {
        this.model = model;
        start(keys);
    }

    void start(String... keys) {
        SettingsTree tree = new SettingsTree(Map.of());
        List.of(keys).forEach(tree::set);
        settings = Settings.of(tree);
        serve(model);
        restart();
    }

    void serve(Network other) {
        serve(new Toto.Running(other));
    }

    void serve(Model.Loaded other) {
        engine = other.newEngine(settings.inference().memoryBudget());
        assign(Assignment.withoutFallback(engine));
    }

    void assign(Assignment assignment) {
        assignments.serve(settings.jobs().stream().collect(Collectors.toMap(Job::name, job -> assignment)));
    }

    /** An event from one minute up to another. */
    void plan(String key, String name, Map<String, String> tags, int from, int to, double value) {
        calendar.put(key, new CalendarEntry(name, tags, START + 60_000L * from, START + 60_000L * to, value, null));
    }

    /** Forgets everything but the stores. */
    void restart() {
        if (groups != null) {
            groups.close();
        }
        replicaLabels = settings.replicaLabels();
        StepContext steps = new StepContext(
                new GroupStore(store),
                limits == null ? settings.limits() : limits,
                settings.timing(),
                this,
                replicaLabels);
        ForecastContext models = new ForecastContext(new PartitionModels(assignments, settings.jobs()), calendar);
        groups = new GroupScheduler(
                new PartitionContext(
                        settings.jobs(),
                        steps,
                        models,
                        keepsAlerts ? settings.alerts() : Alerting.OFF,
                        counts,
                        this::signal,
                        (group, routed) -> rerouted.add(() -> send(group, routed)),
                        () -> Instant.ofEpochMilli(now)),
                now);
    }

    /** As an upgrade does, from the changelog in which an earlier release kept its alerts. */
    void migrateAlerts(String dump) throws IOException {
        FormerAlerts former = new FormerAlerts(settings::job, id -> null, (group, key, value) -> store.put(key, value));
        StoreDump.read(dump).forEach(entry -> former.take(entry.key(), entry.value()));
        former.finish();
    }

    /** For a test of what the store holds of the history. Charts and alerts have a life of their own. */
    void turnAlertsOff() {
        keepsAlerts = false;
        restart();
    }

    SeriesViews views() {
        return new SeriesViews(settings, calendar, List.of(groups.alerts().store()), now);
    }

    GroupScheduler groups() {
        return groups;
    }

    private void signal(Signal signal) {
        signals.add(signal);
        if (signal instanceof Signal.Change change) {
            alerts.add(change.alert());
        }
    }

    /** The alerts so far as the incident stage publishes them, with their severity. */
    List<AlertRecord> published() {
        List<AlertRecord> published = new ArrayList<>();
        IncidentStage stage = new IncidentStage(
                new MemoryStore(),
                new IncidentOutput() {
                    @Override
                    public void alert(AlertRecord alert) {
                        published.add(alert);
                    }
                },
                0);
        signals.forEach(signal -> stage.take(signal, 0));
        stage.finish();
        return published;
    }

    void send(String series, double minute, double value) {
        send(0, series, START + (long) (minute * 60_000), value);
    }

    void send(int partition, String series, long epochMillis, double value) {
        send(partition, series, Kind.GAUGE, Reading.of(epochMillis, value));
    }

    void send(int partition, String series, Kind kind, Reading reading) {
        send(new RoutedPoint(SeriesId.parse(series), kind, reading, new Source("metrics", partition, 0, new byte[0])));
    }

    void send(RoutedPoint point) {
        Route.of(point.without(replicaLabels), 0, !Double.isNaN(point.reading().value()), settings.jobs())
                .forEach(route -> send(route.group(), route.routed()));
    }

    void send(String group, Routed routed) {
        groups.add(group, RoutedMapper.fromBytes(RoutedMapper.toBytes(routed)), now);
    }

    void sendMinutes(String series, int from, int to) {
        for (int minute = from; minute < to; minute++) {
            send(series, minute, Math.sin(minute));
        }
    }

    /** Does all the work that the points so far allow, in a few milliseconds of wall clock. */
    void work() {
        do {
            now++;
            groups.advance(now, now);
            deliverRerouted();
        } while (groups.isBusy());
    }

    /** Lets the wall clock run. */
    void live(long millis) {
        for (long end = now + millis; now < end; now = Math.min(end, now + 5000)) {
            work();
        }
    }

    private void deliverRerouted() {
        while (!rerouted.isEmpty()) {
            rerouted.remove().run();
        }
    }

    /** Lets the wall clock run while the input is still behind. */
    void waitInBacklog(long millis, long settledMillis) {
        now += millis;
        groups.advance(now, settledMillis);
    }

    void advance(InputWatermark settled) {
        groups.advance(now, settled);
    }

    void waitQuietly(long millis) {
        work();
        now += millis;
        work();
    }

    /** Returns how many series it has deleted. */
    int forget(String job, String match) {
        JobSelection selection = new JobSelection(job, match == null ? null : ExpressionParser.parseSelector(match));
        return groups.planToForget(selection).stream()
                .mapToInt(piece -> piece.get().size())
                .sum();
    }

    LongView longView(String group, String series) {
        return groups.longView(group, series).orElseThrow();
    }

    List<Long> closedMinutes() {
        return history.stream().map(step -> minute(step.timestamp())).toList();
    }

    static long minute(Instant time) {
        return (time.toEpochMilli() - START) / 60_000;
    }

    @Override
    public void forecast(Forecast forecast, boolean cached) {
        forecasts.add(forecast);

        fromCache += cached ? 1 : 0;
    }

    @Override
    public void outlook(Forecast outlook) {
        outlooks.add(outlook);
    }

    @Override
    public void totals(Forecast made) {
        totals.add(made);
    }

    @Override
    public void history(ClosedStep step) {
        history.add(step);
    }

    @Override
    public void forecastFailed(String group, String cause, boolean stoodIn) {
        failures.add(group + (stoodIn ? " fell back" : " lost"));
    }

    @Override
    public void reject(Source source, Rejection reason, String cause) {
        rejections.add(reason);
        causes.add(cause);
    }

    @Override
    public void forecastSkipped(String group) {
        skipped.add(group);
    }

    @Override
    public void setAside(Subject subject, String cause) {
        causes.add(subject.series() + ": " + cause);
    }
}
