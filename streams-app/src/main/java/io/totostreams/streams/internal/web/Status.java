package io.totostreams.streams.internal.web;

import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.streams.internal.models.ServingModels;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import java.util.List;
import java.util.Map;
import org.apache.kafka.streams.KafkaStreams.State;

/** The body of {@code /api/status}: this instance since it started. {@code model} is that of the first job. */
public record Status(
        State state,
        String model,
        Map<String, String> models,
        List<ServingModels.Refused> refusedModels,
        boolean alertsEnabled,
        long points,
        long rejected,
        long closedSteps,
        long forecasts,
        long forecastsFromCache,
        long cacheBytes,
        int groupsWarmingUp,
        List<WarmUp> warmingUp) {
    private static final int MAX_LISTED_GROUPS = 1000;

    /** A group that is too young to forecast. */
    public record WarmUp(String group, long stepsNeeded) {}

    public static Status of(State state, Settings settings, ServingModels models, PipelineMetrics metrics) {
        Map<String, Long> young = metrics.counts().warmUpSteps();
        Map<String, String> ids = models.ids();
        return new Status(
                state,
                ids.values().stream().findFirst().orElse(""),
                ids,
                models.refused(),
                settings.alerts().enabled(),
                metrics.points(),
                metrics.rejections(),
                metrics.closedSteps(),
                metrics.forecasts(),
                metrics.forecastsFromCache(),
                models.cacheBytes(),
                young.size(),
                young.entrySet().stream()
                        .sorted(Map.Entry.comparingByKey())
                        .limit(MAX_LISTED_GROUPS)
                        .map(group -> new WarmUp(group.getKey(), group.getValue()))
                        .toList());
    }
}
