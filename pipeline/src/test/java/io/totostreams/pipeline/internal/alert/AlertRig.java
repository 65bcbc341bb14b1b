package io.totostreams.pipeline.internal.alert;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.detect.Anomaly;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** One partition's alerts by themselves, on a store in memory. */
public final class AlertRig {
    public final MemoryStore store = new MemoryStore();
    public final Calendar calendar = new Calendar();
    public final List<Signal.Change> changes = new ArrayList<>();
    public final List<AlertRecord> alerts = new ArrayList<>();
    public Settings settings;

    /** If set, it is the job of every series. */
    public Job job;

    public long now;
    public AlertPartition partition;

    public AlertRig(long now, String... assignments) {
        this.now = now;
        start(assignments);
    }

    public void start(String... assignments) {
        SettingsTree tree = new SettingsTree(Map.of());
        List.of(assignments).forEach(tree::set);
        settings = Settings.of(tree);
        restart();
    }

    /** Forgets everything but the store. */
    public void restart() {
        AlertContext context = new AlertContext(
                name -> job == null ? settings.job(name) : job,
                settings.alerts().maxAge(),
                settings.timing().expireAfter(),
                calendar,
                new AlertStore(store, new GroupStore(store).journal()),
                signal -> {
                    if (signal instanceof Signal.Change change) {
                        changes.add(change);
                        alerts.add(change.alert());
                    }
                });
        partition = new AlertPartition(context, true, () -> now);
    }

    public void take(ClosedStep step) {
        take(step, null);
    }

    public void take(ClosedStep step, Anomaly anomaly) {
        partition.take(List.of(new JudgedStep(
                step, anomaly, null, step.timestamp().toEpochMilli() + step.intervalMs(), millis -> List.of())));
    }

    public SeriesViews views() {
        return new SeriesViews(settings, calendar, List.of(partition.store()), now);
    }

    /** Such as "+anomaly@3", in minutes from a time. */
    public List<String> events(long startMillis) {
        return alerts.stream()
                .map(alert -> (alert.firing() ? "+" : "-") + alert.kind() + "@"
                        + (alert.timestamp().toEpochMilli() - startMillis) / 60_000)
                .toList();
    }
}
