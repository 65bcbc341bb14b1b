package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.RulesState.AnomalyState;
import io.totostreams.pipeline.internal.rules.RulesState.BreachState;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;

/** The stored form of the rules' state. It is the first part of a series' alert state, and shares its version. */
public final class RulesStateMapper {
    /** Before version 3, this stage scored anomalies itself: a count, and three views of the error with their peaks. */
    private static final int OLD_SCORE_BYTES = Integer.BYTES + 3 * (6 * Double.BYTES + 2 * Integer.BYTES);

    private RulesStateMapper() {}

    public static void write(ByteWriter out, RulesState state) {
        AnomalyState anomaly = state.anomaly();
        out.putBoolean(anomaly.firing())
                .putLong(anomaly.anomalyMillis())
                .putLong(anomaly.startedMillis())
                .putText(anomaly.urgency().name())
                .putDouble(anomaly.worst())
                .putDouble(anomaly.worstDistance())
                .putDouble(anomaly.topScore())
                .putOptional(anomaly.inherited(), old -> out.putByte(old.side()).putDouble(old.level()));
        BreachState breach = state.breach();
        out.putBoolean(breach.firing())
                .putLong(breach.startedMillis())
                .putLong(breach.horizonEndMillis())
                .putInt(breach.clearForecasts())
                .putLong(breach.crossedMillis())
                .putDouble(breach.outlookExcess())
                .putByte(breach.reach().side())
                .putDouble(breach.reach().threshold())
                .putDouble(breach.reach().excess())
                .putInt(breach.fixedSteps())
                .putDouble(breach.lastValue());
        out.putLong(state.lastEndMillis())
                .putLong(state.stepMillis())
                .putLong(state.noDataMillis())
                .putText(state.unit())
                .putOptional(
                        state.budget(),
                        open -> out.putLong(open.startedMillis())
                                .putLong(open.endMillis())
                                .putDouble(open.amount()));
    }

    public static RulesState read(ByteReader in) {
        if (in.version() < 3) {
            return readOld(in);
        }
        return new RulesState(
                new AnomalyState(
                        in.getBoolean(),
                        in.getLong(),
                        in.getLong(),
                        Urgency.valueOf(in.getText()),
                        in.getDouble(),
                        in.getDouble(),
                        in.getDouble(),
                        in.getOptional(() -> readInherited(in))),
                new BreachState(
                        in.getBoolean(),
                        in.getLong(),
                        in.getLong(),
                        in.getInt(),
                        in.getLong(),
                        in.getDouble(),
                        new Reach(in.getByte(), in.getDouble(), in.getDouble()),
                        in.getInt(),
                        in.getDouble()),
                in.getLong(),
                in.getLong(),
                in.getLong(),
                in.getText(),
                in.version() < 4
                        ? null
                        : in.getOptional(() -> new RulesState.OpenBudget(in.getLong(), in.getLong(), in.getDouble())));
    }

    private static RulesState.Inherited readInherited(ByteReader in) {
        return new RulesState.Inherited(in.getByte(), in.getDouble());
    }

    /** Keeps what is open, so that it can be resolved. */
    private static RulesState readOld(ByteReader in) {
        in.skip(OLD_SCORE_BYTES);
        RulesState.Inherited inherited = readInherited(in);
        long onsetMillis = in.getLong();
        AnomalyState anomaly = in.getBoolean()
                ? new AnomalyState(true, RulesState.NEVER, onsetMillis, Urgency.ALWAYS, 0, 0, 0, inherited)
                : AnomalyState.QUIET;
        // The counts of steps firing and calm, and the calm steps' error.
        in.skip(2 * Integer.BYTES + Double.BYTES);
        boolean firing = in.getBoolean();
        long startedMillis = in.getLong();
        long horizonEndMillis = in.getLong();
        int clearForecasts = in.getInt();
        long lastEndMillis = in.getLong();
        long stepMillis = in.getLong();
        long noDataMillis = in.getLong();
        // The count of steps that were not judged after a gap.
        in.skip(Integer.BYTES);
        double outlookExcess = in.version() == 2 && in.getBoolean() ? Double.MIN_VALUE : Double.NEGATIVE_INFINITY;
        return new RulesState(
                anomaly,
                new BreachState(
                        firing,
                        startedMillis,
                        horizonEndMillis,
                        clearForecasts,
                        lastEndMillis,
                        outlookExcess,
                        Reach.NONE,
                        0,
                        Double.NaN),
                lastEndMillis,
                stepMillis,
                noDataMillis,
                "",
                null);
    }
}
