package io.totostreams.streams.internal.web;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.streams.internal.kafka.Holdup;
import io.totostreams.streams.internal.models.ServingModels;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.kafka.streams.KafkaStreams.State;
import org.jspecify.annotations.Nullable;

/** The body of {@code /api/status}: this instance since it started. {@code model} is that of the first job. */
public record Status(
        State state,
        @Nullable Starting starting,
        @Nullable HeldUp heldUp,
        boolean overloaded,
        long now,
        String model,
        Map<String, String> models,
        List<ServingModels.Refused> refusedModels,
        boolean alertsEnabled,
        long points,
        long rejected,
        long closedSteps,
        long forecasts,
        long forecastsFromCache,
        long forecastsSkipped,
        long cacheBytes,
        int groupsWarmingUp,
        List<WarmUp> warmingUp) {
    private static final int MAX_LISTED_GROUPS = 1000;

    /**
     * What an instance that has not run yet is doing.
     *
     * @param phase {@code reading} models and calendars, {@code joining} the other instances, or {@code restoring}
     *     state
     * @param share how much of the state it has, from 0 to 1
     */
    public record Starting(String phase, @Nullable Double share) {}

    /** Why steps have not been judged since a time. */
    public record HeldUp(String cause, long since, String detail) {}

    /** A group that is too young to forecast. */
    public record WarmUp(String group, long stepsNeeded) {}

    /** {@code overloaded} says that forecasts have lately been skipped. */
    public record Health(
            State state, @Nullable Starting starting, Optional<Holdup> holdup, boolean overloaded, long now) {}

    public static Status of(Health health, Settings settings, ServingModels models, PipelineMetrics metrics) {
        Map<String, Long> young = metrics.counts().warmUpSteps();
        Map<String, String> ids = models.ids();
        return new Status(
                health.state(),
                health.starting(),
                health.holdup()
                        .map(held -> new HeldUp(held.cause().label(), held.sinceMillis(), held.detail()))
                        .orElse(null),
                health.overloaded(),
                health.now(),
                ids.values().stream().findFirst().orElse(""),
                ids,
                models.refused(),
                settings.alerts().enabled(),
                metrics.points(),
                metrics.rejections(),
                metrics.closedSteps(),
                metrics.forecasts(),
                metrics.forecastsFromCache(),
                metrics.skippedForecasts(),
                models.cacheBytes(),
                young.size(),
                young.entrySet().stream()
                        .sorted(Map.Entry.comparingByKey())
                        .limit(MAX_LISTED_GROUPS)
                        .map(group -> new WarmUp(group.getKey(), group.getValue()))
                        .toList());
    }
}
