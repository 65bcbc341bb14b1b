package io.totostreams.pipeline.internal.view;

import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.SeriesAlertState;
import io.totostreams.pipeline.internal.config.AlertRules;
import org.jspecify.annotations.Nullable;

/**
 * A series' line in a list.
 *
 * @param status a {@link SeriesStatus}
 * @param steps how many more it needs to end its warm-up, or its learning
 * @param time the start of its last step
 * @param lagMs how long after their time its steps come, if they come at the live pace; otherwise 0
 * @param relativeError its mean error as a share of its mean size; null until enough steps have been judged
 */
public record SeriesSummary(
        String job,
        String series,
        String status,
        long steps,
        @Nullable Double value,
        long time,
        long lagMs,
        String unit,
        @Nullable Double relativeError) {
    static SeriesSummary of(JobSeries id, SeriesAlertState state, SeriesStatus status) {
        long toLearn = state.learning ? Math.max(1, AlertRules.Anomaly.LEARNING_STEPS - state.chartedSteps) : 0;
        return new SeriesSummary(
                id.job(),
                id.series(),
                status.label(),
                state.hasForecast() ? toLearn : state.warmUpSteps,
                state.intervalMillis == 0 ? null : state.lastValue,
                state.lastStepMillis,
                state.lagMillis(),
                state.unit,
                state.accuracy.relativeError());
    }
}
