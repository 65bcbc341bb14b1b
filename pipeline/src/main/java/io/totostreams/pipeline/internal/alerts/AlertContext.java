package io.totostreams.pipeline.internal.alerts;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.jobs.Job;
import io.totostreams.pipeline.internal.settings.ReplicaLabels;
import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.pipeline.internal.store.ByteStore;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the series of one partition of the alerts stage share.
 *
 * @param jobs gives null for a job that has left the settings
 * @param maxAge a step that ended longer ago than this is history, and pages nobody
 * @param expireAfter null keeps a silent series for as long as its chart reaches back
 * @param handOver carries what is stored of a series with a replica label to the partition of its new name
 */
public record AlertContext(
        Function<String, @Nullable Job> jobs,
        Duration maxAge,
        @Nullable Duration expireAfter,
        Calendar calendar,
        ByteStore store,
        Consumer<Signal> output,
        ReplicaLabels replicaLabels,
        Consumer<AlertHandover> handOver) {
    public AlertContext(
            Settings settings,
            Calendar calendar,
            ByteStore store,
            Consumer<Signal> output,
            Consumer<AlertHandover> handOver) {
        this(
                settings::job,
                settings.alerts().maxAge(),
                settings.timing().expireAfter(),
                calendar,
                store,
                output,
                settings.replicaLabels(),
                handOver);
    }

    /** For series that keep their names. */
    public AlertContext(
            Function<String, @Nullable Job> jobs,
            Duration maxAge,
            @Nullable Duration expireAfter,
            Calendar calendar,
            ByteStore store,
            Consumer<Signal> output) {
        this(jobs, maxAge, expireAfter, calendar, store, output, ReplicaLabels.NONE, renamed -> {});
    }

    public AlertContext(Settings settings, Calendar calendar, ByteStore store, Consumer<Signal> output) {
        this(settings::job, settings.alerts().maxAge(), settings.timing().expireAfter(), calendar, store, output);
    }
}
