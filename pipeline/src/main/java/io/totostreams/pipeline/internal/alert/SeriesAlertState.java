package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.Urgency;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Total;
import java.util.EnumMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** All that is stored of one series' alerts between its steps. It is plain data, which the rules change in place. */
public final class SeriesAlertState {
    /** An alert that is open: its latest record, which has no severity yet, and the most urgent that it has been. */
    public record Open(AlertRecord alert, Urgency urgency) {}

    /** An anomaly that the first release found, and that lasts while values stay on one side of a level. */
    public record Inherited(int side, double level) {}

    /** The furthest that the open anomaly has gone: its value, that value's distance from the usual, and its score. */
    public record Worst(double value, double distance, double score) {}

    /** The budget whose alert is open, and when its period ends. */
    public record Budget(long endMillis, double amount) {}

    /** Only {@link OpenAlerts} changes it. */
    public final Map<AlertKind, Open> open = new EnumMap<>(AlertKind.class);

    public Worst worst = new Worst(0, 0, 0);
    public @Nullable Inherited inherited;
    public BreachState breach = new BreachState();
    public Budget budget = new Budget(0, 0);

    /** The sequence numbers of its stored forecasts: the newest, and earlier ones that a step may still name. */
    public long firstForecast;

    public long endForecast;

    UpcomingBands upcoming = UpcomingBands.NONE;

    /** That of the last forecast that had one. */
    public @Nullable Total total;

    public Accuracy accuracy = Accuracy.NONE;

    /** The scope that counts it among its series, or empty. */
    public String scope = "";

    /** The time of its last signal. */
    public long signalMillis = Long.MIN_VALUE;

    /** How many steps have ever been added to its chart. */
    public long chartedSteps;

    /** The newest steps of its chart, in their stored form, which are not in their chunk yet. */
    public byte[] chartTail = {};

    /** The time of the newest step of its chart, or the largest long if that is not known. */
    public long chartedUntilMillis = Long.MAX_VALUE;

    public long lastStepMillis;

    /** The length of its last step, or 0 if it has had none. */
    public long intervalMillis;

    public double lastValue;

    /** That of its last step, or empty. */
    public String unit = "";

    public long warmUpSteps;

    /** Whether the detector was still learning at its last step. */
    public boolean learning;

    /** The wall clock when its last step closed. */
    public long arrivedMillis;

    /** Whether it has ever had a step that was not history. Only then does the wall clock say anything about it. */
    public boolean wasLive;

    Pace pace = Pace.UNKNOWN;

    /** Whether it is known to have stopped. */
    boolean isStale;

    public boolean hasForecast() {
        return firstForecast < endForecast;
    }

    public long lastEndMillis() {
        return lastStepMillis + intervalMillis;
    }

    /** How long after their time its steps come, if they come at the live pace; otherwise 0. */
    public long lagMillis() {
        return pace.behindMillis();
    }
}
