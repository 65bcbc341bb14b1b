package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.rules.RulesState;
import io.totostreams.schemas.internal.records.Total;
import org.jspecify.annotations.Nullable;

/**
 * What the alerts stage stores of one series between its records. It is plain data, which its users change in place.
 */
final class SeriesAlertState {
    /** The sequence numbers of some stored items. */
    static final class Queue {
        long first;
        long end;

        boolean isEmpty() {
            return first == end;
        }
    }

    RulesState rules = RulesState.FRESH;

    /** The newest forecast, and earlier ones that a step may still name. */
    final Queue forecasts = new Queue();

    /** Steps that came before the forecast that they name, and the steps behind those. */
    final Queue waiting = new Queue();

    /**
     * The sequence number of the first forecast that the rules have not seen. It waits for the step that it follows.
     */
    long unseenForecast;

    UpcomingBands upcoming = UpcomingBands.NONE;

    /** The scope that counts it among its series, or empty. */
    String scope = "";

    /** The time of its last signal. */
    long signalMillis = Long.MIN_VALUE;

    /** Whether the detector was still learning at its last step. */
    boolean learning;

    /** How many steps have ever been added to its chart. */
    long chartedSteps;

    /** The newest steps of its chart, in their stored form, which are not in their chunk yet. */
    byte[] chartTail = {};

    /** The time of the newest step of its chart, or the largest long if that is not known. */
    long chartedUntilMillis = Long.MAX_VALUE;

    long lastStepMillis;

    /** The length of its last step, or 0 if it has had none. */
    long intervalMillis;

    double lastValue;
    long warmUpSteps;

    /** The wall clock when its last step came. */
    long arrivedMillis;

    /** Whether it has ever had a step that was not history. Only then does the wall clock say anything about it. */
    boolean wasLive;

    Pace pace = Pace.UNKNOWN;

    /** Whether its last record said that it has stopped. */
    boolean isStale;

    int openAlerts;
    int openReplayedAlerts;
    /** That of the last forecast that had one. */
    @Nullable
    Total total;

    Accuracy accuracy = Accuracy.NONE;
}
