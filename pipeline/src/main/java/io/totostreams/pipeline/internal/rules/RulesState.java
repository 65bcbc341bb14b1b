package io.totostreams.pipeline.internal.rules;

/** All that a series' rules remember, as plain data. The class that each part is named after explains its fields. */
public record RulesState(
        AnomalyState anomaly,
        BreachState breach,
        long lastEndMillis,
        long stepMillis,
        long noDataMillis,
        int resumingSteps) {
    /** Stands for a time that there has not been yet. */
    static final long NEVER = Long.MIN_VALUE;

    private static final PeaksState NO_PEAKS = new PeaksState(0, 0, 0);
    private static final ViewState NO_ERRORS = new ViewState(0, 0, NO_PEAKS, NO_PEAKS);

    /** Of a series that has had no step and no forecast. */
    public static final RulesState FRESH = new RulesState(
            new AnomalyState(new ErrorScoreState(0, NO_ERRORS, NO_ERRORS, NO_ERRORS), 0, 0, 0, false, 0, 0, 0),
            new BreachState(false, 0, 0, 0, false),
            NEVER,
            0,
            NEVER,
            0);

    record PeaksState(double highest, double second, int episodeStepsLeft) {}

    record ViewState(double smoothed, double typical, PeaksState above, PeaksState below) {}

    record ErrorScoreState(int steps, ViewState raw, ViewState quick, ViewState slow) {}

    record AnomalyState(
            ErrorScoreState score,
            int side,
            double level,
            long onsetMillis,
            boolean firing,
            int stepsFiring,
            int calmSteps,
            double calmErrorSum) {}

    record BreachState(
            boolean firing, long startedMillis, long horizonEndMillis, int clearForecasts, boolean outlookCrosses) {}
}
