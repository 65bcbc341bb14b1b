package io.totostreams.pipeline.internal.rules;

import org.jspecify.annotations.Nullable;

/**
 * All that a series' rules remember, as plain data. The class that each part is named after explains its fields.
 *
 * @param unit that of the series' last step, or empty
 */
public record RulesState(
        AnomalyState anomaly,
        BreachState breach,
        long lastEndMillis,
        long stepMillis,
        long noDataMillis,
        String unit,
        @Nullable OpenBudget budget) {
    /** Stands for a time that there has not been yet. */
    static final long NEVER = Long.MIN_VALUE;

    /** Of a series that has had no step and no forecast. */
    public static final RulesState FRESH = new RulesState(
            AnomalyState.QUIET,
            new BreachState(false, 0, 0, 0, 0, Double.NEGATIVE_INFINITY, Reach.NONE, 0, Double.NaN),
            NEVER,
            0,
            NEVER,
            "",
            null);

    public RulesState in(String otherUnit) {
        return new RulesState(anomaly, breach, lastEndMillis, stepMillis, noDataMillis, otherUnit, budget);
    }

    /** For two states of one series: its own open alerts stay, and it takes the other's of the remaining kinds. */
    public RulesState withOpenAlertsOf(RulesState other) {
        RulesState later = other.lastEndMillis > lastEndMillis ? other : this;
        return new RulesState(
                anomaly.firing || !other.anomaly.firing ? anomaly : other.anomaly,
                breach.firing || !other.breach.firing ? breach : other.breach,
                later.lastEndMillis,
                later.stepMillis,
                noDataMillis == NEVER ? later.noDataMillis : noDataMillis,
                later.unit,
                budget == null ? other.budget : budget);
    }

    /** That of its open alert of one kind. */
    public Urgency urgencyOf(String kind) {
        return kind.equals(Alert.Kind.ANOMALY.label()) ? anomaly.urgency : Urgency.ALWAYS;
    }

    record AnomalyState(
            boolean firing,
            long anomalyMillis,
            long startedMillis,
            Urgency urgency,
            double worst,
            double worstDistance,
            double topScore,
            @Nullable Inherited inherited) {
        static final AnomalyState QUIET = new AnomalyState(false, NEVER, 0, Urgency.NEVER, 0, 0, 0, null);
    }

    /** An anomaly that the first release found, and that lasts while values stay on one side of a level. */
    record Inherited(int side, double level) {}

    /** A budget alert: when it started, when its period ends, and the budget. */
    record OpenBudget(long startedMillis, long endMillis, double amount) {}

    record BreachState(
            boolean firing,
            long startedMillis,
            long horizonEndMillis,
            int clearForecasts,
            long crossedMillis,
            double outlookExcess,
            Reach reach,
            int fixedSteps,
            double lastValue) {}
}
