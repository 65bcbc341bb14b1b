package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.rules.RulesStateMapper;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;

/**
 * The stored form of a series' alert state. Versions 1 and 2 hold the rules of the first release, and no scope. Version
 * 3 has no budget and no total, 4 nothing of the chart's tail, 5 no upcoming bands, and 6 no pace and no stale
 * marker.
 */
final class SeriesAlertStateMapper {
    private static final StoredFormat FORMAT = new StoredFormat("alert state", 7);

    private SeriesAlertStateMapper() {}

    static byte[] toBytes(SeriesAlertState state) {
        ByteWriter out = FORMAT.writer();
        RulesStateMapper.write(out, state.rules);
        Accuracy accuracy = state.accuracy;
        return out.putLong(state.forecasts.first)
                .putLong(state.forecasts.end)
                .putLong(state.waiting.first)
                .putLong(state.waiting.end)
                .putLong(state.chartedSteps)
                .putLong(state.lastStepMillis)
                .putLong(state.intervalMillis)
                .putDouble(state.lastValue)
                .putLong(state.warmUpSteps)
                .putLong(state.arrivedMillis)
                .putBoolean(state.wasLive)
                .putByte(state.openAlerts)
                .putByte(state.openReplayedAlerts)
                .putInt(accuracy.steps())
                .putDouble(accuracy.mae())
                .putDouble(accuracy.meanAbsoluteValue())
                .putDouble(accuracy.coverage())
                .putLong(state.unseenForecast)
                .putText(state.scope)
                .putLong(state.signalMillis)
                .putBoolean(state.learning)
                .putOptional(state.total, total -> TotalMapper.write(out, total))
                .putLong(state.chartedUntilMillis)
                .putBytes(state.chartTail)
                .putLong(state.upcoming.originMillis())
                .putInt(state.upcoming.revision())
                .putInt(state.upcoming.firstAhead())
                .putList(state.upcoming.bands(), band -> BandMapper.write(out, band))
                .putLong(state.pace.checkedMillis())
                .putLong(state.pace.lagMillis())
                .putBoolean(state.pace.isLive())
                .putBoolean(state.isStale)
                .toBytes();
    }

    static SeriesAlertState fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        SeriesAlertState state = new SeriesAlertState();
        state.rules = RulesStateMapper.read(in);
        state.forecasts.first = in.getLong();
        state.forecasts.end = in.getLong();
        state.waiting.first = in.getLong();
        state.waiting.end = in.getLong();
        state.chartedSteps = in.getLong();
        state.lastStepMillis = in.getLong();
        state.intervalMillis = in.getLong();
        state.lastValue = in.getDouble();
        state.warmUpSteps = in.getLong();
        state.arrivedMillis = in.getLong();
        state.wasLive = in.getBoolean();
        state.openAlerts = in.getByte();
        state.openReplayedAlerts = in.getByte();
        state.accuracy = new Accuracy(in.getInt(), in.getDouble(), in.getDouble(), in.getDouble());
        state.unseenForecast = state.forecasts.end;
        if (in.version() >= 3) {
            state.unseenForecast = in.getLong();
            state.scope = in.getText();
            state.signalMillis = in.getLong();
            state.learning = in.getBoolean();
        }
        state.total = in.version() < 4 ? null : in.getOptional(() -> TotalMapper.read(in));
        if (in.version() >= 5) {
            state.chartedUntilMillis = in.getLong();
            state.chartTail = in.getBytes();
        }
        if (in.version() >= 6) {
            state.upcoming =
                    new UpcomingBands(in.getLong(), in.getInt(), in.getInt(), in.getList(() -> BandMapper.read(in)));
        }
        if (in.version() >= 7) {
            state.pace = new Pace(in.getLong(), in.getLong(), in.getBoolean());
            state.isStale = in.getBoolean();
        }
        return state;
    }
}
