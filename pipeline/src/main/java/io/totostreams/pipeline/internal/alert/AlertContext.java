package io.totostreams.pipeline.internal.alert;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.incident.Signal;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What the alerts of one partition's series share.
 *
 * @param jobs gives null for a job that has left the settings
 * @param maxAge a step that ended longer ago than this is history, and pages nobody
 * @param expireAfter null keeps a silent series for as long as its chart reaches back
 */
public record AlertContext(
        Function<String, @Nullable Job> jobs,
        Duration maxAge,
        @Nullable Duration expireAfter,
        Calendar calendar,
        AlertStore store,
        Consumer<Signal> signals) {}
