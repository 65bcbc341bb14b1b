package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.RulesState.AnomalyState;
import io.totostreams.pipeline.internal.rules.RulesState.BreachState;
import io.totostreams.pipeline.internal.rules.RulesState.ErrorScoreState;
import io.totostreams.pipeline.internal.rules.RulesState.PeaksState;
import io.totostreams.pipeline.internal.rules.RulesState.ViewState;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import java.util.List;

/** The stored form of the rules' state. It is the first part of a series' alert state, and shares its version. */
public final class RulesStateMapper {
    private RulesStateMapper() {}

    public static void write(ByteWriter out, RulesState state) {
        AnomalyState anomaly = state.anomaly();
        ErrorScoreState score = anomaly.score();
        out.putInt(score.steps());
        for (ViewState view : List.of(score.raw(), score.quick(), score.slow())) {
            out.putDouble(view.smoothed()).putDouble(view.typical());
            for (PeaksState peaks : List.of(view.above(), view.below())) {
                out.putDouble(peaks.highest()).putDouble(peaks.second()).putInt(peaks.episodeStepsLeft());
            }
        }
        out.putByte(anomaly.side())
                .putDouble(anomaly.level())
                .putLong(anomaly.onsetMillis())
                .putBoolean(anomaly.firing())
                .putInt(anomaly.stepsFiring())
                .putInt(anomaly.calmSteps())
                .putDouble(anomaly.calmErrorSum());
        BreachState breach = state.breach();
        out.putBoolean(breach.firing())
                .putLong(breach.startedMillis())
                .putLong(breach.horizonEndMillis())
                .putInt(breach.clearForecasts());
        out.putLong(state.lastEndMillis())
                .putLong(state.stepMillis())
                .putLong(state.noDataMillis())
                .putInt(state.resumingSteps())
                .putBoolean(breach.outlookCrosses());
    }

    public static RulesState read(ByteReader in) {
        ErrorScoreState score = new ErrorScoreState(in.getInt(), readView(in), readView(in), readView(in));
        AnomalyState anomaly = new AnomalyState(
                score,
                in.getByte(),
                in.getDouble(),
                in.getLong(),
                in.getBoolean(),
                in.getInt(),
                in.getInt(),
                in.getDouble());
        boolean firing = in.getBoolean();
        long startedMillis = in.getLong();
        long horizonEndMillis = in.getLong();
        int clearForecasts = in.getInt();
        long lastEndMillis = in.getLong();
        long stepMillis = in.getLong();
        long noDataMillis = in.getLong();
        int resumingSteps = in.getInt();
        BreachState breach = new BreachState(
                firing, startedMillis, horizonEndMillis, clearForecasts, in.version() >= 2 && in.getBoolean());
        return new RulesState(anomaly, breach, lastEndMillis, stepMillis, noDataMillis, resumingSteps);
    }

    private static ViewState readView(ByteReader in) {
        return new ViewState(in.getDouble(), in.getDouble(), readPeaks(in), readPeaks(in));
    }

    private static PeaksState readPeaks(ByteReader in) {
        return new PeaksState(in.getDouble(), in.getDouble(), in.getInt());
    }
}
