package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.Urgency;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;

/**
 * The stored form of a series' alert state. What changes with every step is kept together, so that a patch is short.
 */
public final class SeriesAlertStateMapper {
    private static final StoredFormat FORMAT = new StoredFormat("alert state", 7);

    private SeriesAlertStateMapper() {}

    public static byte[] toBytes(SeriesAlertState state) {
        Accuracy accuracy = state.accuracy;
        ByteWriter out = FORMAT.writer(640 + state.chartTail.length)
                .putLong(state.lastStepMillis)
                .putDouble(state.lastValue)
                .putLong(state.arrivedMillis)
                .putLong(state.chartedSteps)
                .putLong(state.chartedUntilMillis)
                .putInt(accuracy.steps())
                .putDouble(accuracy.mae())
                .putDouble(accuracy.meanAbsoluteValue())
                .putDouble(accuracy.coverage())
                .putLong(state.pace.checkedMillis())
                .putLong(state.pace.lagMillis())
                .putBoolean(state.pace.isLive());
        write(out, state.breach);
        return out.putLong(state.intervalMillis)
                .putLong(state.warmUpSteps)
                .putBoolean(state.learning)
                .putBoolean(state.wasLive)
                .putBoolean(state.isStale)
                .putLong(state.firstForecast)
                .putLong(state.endForecast)
                .putLong(state.signalMillis)
                .putText(state.scope)
                .putText(state.unit)
                .putDouble(state.worst.value())
                .putDouble(state.worst.distance())
                .putDouble(state.worst.score())
                .putOptional(state.inherited, old -> out.putByte(old.side()).putDouble(old.level()))
                .putLong(state.budget.endMillis())
                .putDouble(state.budget.amount())
                .putOptional(state.total, total -> TotalMapper.write(out, total))
                .putList(
                        state.open.values(),
                        open -> out.putBytes(JsonRecords.write(open.alert()))
                                .putText(open.urgency().name()))
                .putLong(state.upcoming.originMillis())
                .putInt(state.upcoming.revision())
                .putInt(state.upcoming.firstAhead())
                .putList(state.upcoming.bands(), band -> BandMapper.write(out, band))
                .putBytes(state.chartTail)
                .toBytes();
    }

    static SeriesAlertState fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(bytes);
        SeriesAlertState state = new SeriesAlertState();
        state.lastStepMillis = in.getLong();
        state.lastValue = in.getDouble();
        state.arrivedMillis = in.getLong();
        state.chartedSteps = in.getLong();
        state.chartedUntilMillis = in.getLong();
        state.accuracy = new Accuracy(in.getInt(), in.getDouble(), in.getDouble(), in.getDouble());
        state.pace = new Pace(in.getLong(), in.getLong(), in.getBoolean());
        read(in, state.breach);
        state.intervalMillis = in.getLong();
        state.warmUpSteps = in.getLong();
        state.learning = in.getBoolean();
        state.wasLive = in.getBoolean();
        state.isStale = in.getBoolean();
        state.firstForecast = in.getLong();
        state.endForecast = in.getLong();
        state.signalMillis = in.getLong();
        state.scope = in.getText();
        state.unit = in.getText();
        state.worst = new SeriesAlertState.Worst(in.getDouble(), in.getDouble(), in.getDouble());
        state.inherited = in.getOptional(() -> new SeriesAlertState.Inherited(in.getByte(), in.getDouble()));
        state.budget = new SeriesAlertState.Budget(in.getLong(), in.getDouble());
        state.total = in.getOptional(() -> TotalMapper.read(in));
        in.getList(() -> new SeriesAlertState.Open(OutputParser.alert(in.getBytes()), Urgency.valueOf(in.getText())))
                .forEach(open -> state.open.put(AlertKind.of(open.alert()), open));
        state.upcoming =
                new UpcomingBands(in.getLong(), in.getInt(), in.getInt(), in.getList(() -> BandMapper.read(in)));
        state.chartTail = in.getBytes();
        return state;
    }

    /** Its fields are in the order that the second release gave them. */
    public static void read(ByteReader in, BreachState breach) {
        breach.horizonEndMillis = in.getLong();
        breach.clearForecasts = in.getInt();
        breach.crossedMillis = in.getLong();
        breach.outlookExcess = in.getDouble();
        breach.reach = new Reach(in.getByte(), in.getDouble(), in.getDouble());
        breach.fixedSteps = in.getInt();
        breach.lastValue = in.getDouble();
    }

    private static void write(ByteWriter out, BreachState breach) {
        out.putLong(breach.horizonEndMillis)
                .putInt(breach.clearForecasts)
                .putLong(breach.crossedMillis)
                .putDouble(breach.outlookExcess)
                .putByte(breach.reach.side())
                .putDouble(breach.reach.threshold())
                .putDouble(breach.reach.excess())
                .putInt(breach.fixedSteps)
                .putDouble(breach.lastValue);
    }
}
