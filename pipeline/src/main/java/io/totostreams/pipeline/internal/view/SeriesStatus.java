package io.totostreams.pipeline.internal.view;

import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.SeriesAlertState;
import io.totostreams.pipeline.internal.config.Settings;
import java.time.Duration;
import java.util.Locale;

/** What can be said of a series now. In lower case, this is the API's word for it. */
public enum SeriesStatus {
    /** Its job has left the settings. */
    RETIRED,
    ALERTING,
    SILENT,
    WARMING_UP,
    LEARNING,
    OK;

    private static final int MISSED_STEPS = 3;

    /** For collectors' pauses, and for the time that a step takes to close. */
    private static final Duration SLACK = Duration.ofMinutes(1);

    private final String label = name().toLowerCase(Locale.ROOT);

    public String label() {
        return label;
    }

    static SeriesStatus of(JobSeries id, SeriesAlertState state, Settings settings, long nowMillis) {
        if (settings.job(id.job()) == null) {
            return RETIRED;
        }
        if (!state.open.isEmpty()) {
            return ALERTING;
        }
        if (isSilent(state, settings, nowMillis)) {
            return SILENT;
        }
        return !state.hasForecast() ? WARMING_UP : state.learning ? LEARNING : OK;
    }

    /** How long a series with steps of this length may go without one. */
    public static long silenceMillis(long intervalMillis) {
        return MISSED_STEPS * intervalMillis + SLACK.toMillis();
    }

    /** Whether no step has come for a while, or those that come are history. A source may be some minutes late. */
    static boolean isSilent(SeriesAlertState state, Settings settings, long nowMillis) {
        long allowed = silenceMillis(state.intervalMillis);
        return state.intervalMillis > 0
                && (nowMillis - state.arrivedMillis > allowed
                        || nowMillis - state.lagMillis() - state.lastEndMillis()
                                > allowed + settings.alerts().maxAge().toMillis());
    }
}
