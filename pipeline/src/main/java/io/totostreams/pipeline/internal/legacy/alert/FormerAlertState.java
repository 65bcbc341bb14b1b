package io.totostreams.pipeline.internal.legacy.alert;

import io.totostreams.pipeline.internal.alert.Accuracy;
import io.totostreams.pipeline.internal.alert.Reach;
import io.totostreams.pipeline.internal.alert.SeriesAlertState;
import io.totostreams.pipeline.internal.alert.SeriesAlertStateMapper;
import io.totostreams.pipeline.internal.alert.TotalMapper;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.Urgency;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.util.Collection;

/**
 * Reads a series' alert state as the first two releases stored it, in versions 1 and 6. Their rules kept flags of what
 * was open, and the records of those alerts were under keys of their own.
 */
final class FormerAlertState {
    private static final StoredFormat FORMAT = new StoredFormat("alert state", 6);

    /** The first release scored anomalies here: a count, and three views of the error with their peaks. */
    private static final int SCORE_BYTES = Integer.BYTES + 3 * (6 * Double.BYTES + 2 * Integer.BYTES);

    private final ByteReader in;
    private final SeriesAlertState state = new SeriesAlertState();
    private Urgency anomalyUrgency = Urgency.ALWAYS;

    private FormerAlertState(byte[] bytes) {
        in = bytes[0] == 1 ? FORMAT.reader(bytes) : FORMAT.currentReader(bytes);
    }

    static SeriesAlertState read(byte[] bytes, Collection<AlertRecord> open) {
        FormerAlertState former = new FormerAlertState(bytes);
        if (former.in.version() == 1) {
            former.readFirstRules();
            former.readProgress();
        } else {
            former.readSecondRules();
            former.readProgress();
            former.readSecondAdditions();
        }
        for (AlertRecord alert : open) {
            AlertKind kind = AlertKind.of(alert);
            former.state.open.put(
                    kind,
                    new SeriesAlertState.Open(
                            alert, kind == AlertKind.ANOMALY ? former.anomalyUrgency : Urgency.ALWAYS));
        }
        return former.state;
    }

    private void readFirstRules() {
        in.skip(SCORE_BYTES);
        SeriesAlertState.Inherited inherited = readInherited();
        // The anomaly's onset.
        in.skip(Long.BYTES);
        state.inherited = in.getBoolean() ? inherited : null;
        // Its counts of steps and their error, and then the breach's flag and start.
        in.skip(2 * Integer.BYTES + Double.BYTES + 1 + Long.BYTES);
        state.breach.horizonEndMillis = in.getLong();
        state.breach.clearForecasts = in.getInt();
        state.breach.crossedMillis = in.getLong();
        // A forecast had raised it, though how far that reached was not stored.
        state.breach.reach = new Reach(0, 0, 0);
        // The last step's length, the start of a silence, and the steps that were not judged after a gap.
        in.skip(2 * Long.BYTES + Integer.BYTES);
    }

    private void readSecondRules() {
        // The anomaly's flag and its two starts.
        in.skip(1 + 2 * Long.BYTES);
        anomalyUrgency = Urgency.valueOf(in.getText());
        state.worst = new SeriesAlertState.Worst(in.getDouble(), in.getDouble(), in.getDouble());
        state.inherited = in.getOptional(this::readInherited);
        // The breach's flag and start.
        in.skip(1 + Long.BYTES);
        SeriesAlertStateMapper.read(in, state.breach);
        // The last step's end and length, and the start of a silence.
        in.skip(3 * Long.BYTES);
        state.unit = in.getText();
        if (in.getBoolean()) {
            // The budget alert's start.
            in.skip(Long.BYTES);
            state.budget = new SeriesAlertState.Budget(in.getLong(), in.getDouble());
        }
    }

    private void readProgress() {
        state.firstForecast = in.getLong();
        state.endForecast = in.getLong();
        // Steps that waited for their forecast. The next step finds them in the series' history.
        in.skip(2 * Long.BYTES);
        state.chartedSteps = in.getLong();
        state.lastStepMillis = in.getLong();
        state.intervalMillis = in.getLong();
        state.lastValue = in.getDouble();
        state.warmUpSteps = in.getLong();
        state.arrivedMillis = in.getLong();
        state.wasLive = in.getBoolean();
        // Two counts of open alerts.
        in.skip(2);
        state.accuracy = new Accuracy(in.getInt(), in.getDouble(), in.getDouble(), in.getDouble());
    }

    private void readSecondAdditions() {
        // The first forecast that the rules had not seen.
        in.skip(Long.BYTES);
        state.scope = in.getText();
        state.signalMillis = in.getLong();
        state.learning = in.getBoolean();
        state.total = in.getOptional(() -> TotalMapper.read(in));
        state.chartedUntilMillis = in.getLong();
        state.chartTail = in.getBytes();
    }

    private SeriesAlertState.Inherited readInherited() {
        return new SeriesAlertState.Inherited(in.getByte(), in.getDouble());
    }
}
