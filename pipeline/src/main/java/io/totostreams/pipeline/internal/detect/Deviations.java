package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.seasonal.Norm;

/** Measures one step against its norm, in each {@link ErrorWindow}. */
record Deviations(DetectorState state, Norm norm, Thresholds thresholds, long step, long stepMillis) {
    /** Nineteen normal values in twenty are within this many mean errors. */
    static final double USUAL_ERRORS = 2.5;

    /** No step counts for more thresholds than this in a smoothed view, or one wild reading would echo for hours. */
    private static final double MOST_BARS = 2;

    /** What a level is a share of. The noise keeps it from vanishing where the series is near zero. */
    static double size(double centre, double noise) {
        return Math.abs(centre) + 10 * noise;
    }

    boolean isForecast() {
        return norm.source() == Norm.Source.FORECAST;
    }

    /** The norm at the series' recent level. A forecast has that level in it already. */
    double expected() {
        return isForecast() ? norm.centre() : at(state.level);
    }

    /** Where the series was before its last anomaly, or the norm if that is forgotten. */
    double former() {
        return step >= state.formerUntil ? norm.centre() : isForecast() ? state.formerValue : at(state.formerLevel);
    }

    /** Takes a level as normal until like days have learned it. */
    void settleAt(double level, long untilStep) {
        state.startAfresh(level);
        state.settledLevel = level;
        state.settledOffset = at(level) - norm.centre();
        state.settledUntil = untilStep;
    }

    /** A value as a level. */
    double levelOf(double value) {
        return (value - norm.centre()) / size(norm.centre(), norm.noise());
    }

    /** What a view measures from. */
    double anchor(ErrorWindow view) {
        if (view != ErrorWindow.LEVEL) {
            return expected();
        }
        // A level that has settled is as normal as the one that like days still show.

        if (step >= state.settledUntil) {
            return norm.centre();
        }
        double scaled = at(state.settledLevel);
        double moved = norm.centre() + state.settledOffset;
        return Math.max(
                Math.min(norm.centre(), Math.min(scaled, moved)),
                Math.min(Math.max(norm.centre(), Math.max(scaled, moved)), expected()));
    }

    /** Negative if the value, with those before it, lies on the other side. */
    double score(ErrorWindow view, int side, double value) {
        double own = inThresholds(view, value);
        return side * (view == ErrorWindow.STEP ? own : smoothed(view, own));
    }

    /** The view by which a value is furthest out on a side. */
    ErrorWindow furthest(int side, double value) {
        ErrorWindow furthest = ErrorWindow.STEP;
        for (ErrorWindow view : ErrorWindow.ALL) {
            furthest = score(view, side, value) > score(furthest, side, value) ? view : furthest;
        }
        return furthest;
    }

    /**
     * The value beyond which some view would start an anomaly. That step must itself be unusual, both for this time of
     * day and beside where the series was before its last anomaly. So a recovery is never beyond it.
     */
    double limit(int side) {
        double usual = Math.max(side * norm.centre(), side * former());
        double nearest = Double.POSITIVE_INFINITY;
        for (ErrorWindow view : ErrorWindow.ALL) {
            double rate = view.rate(stepMillis);
            double score = thresholds.notice(view, side);
            double threshold = thresholds.threshold(view, side);
            double barsNeeded = (score - (1 - rate) * side * state.smoothed[view.index]) / rate;
            if (barsNeeded < MOST_BARS && Double.isFinite(threshold)) {
                double anchor = side * anchor(view);
                double unusual = Math.max(score * threshold / 2, USUAL_ERRORS * norm.noise());
                nearest =
                        Math.min(nearest, Math.max(anchor + barsNeeded * threshold, Math.max(anchor, usual) + unusual));
            }
        }
        return side * nearest;
    }

    /** This step's own error. */
    double inThresholds(ErrorWindow view, double value) {
        double error = value - anchor(view);
        return error / thresholds.threshold(view, error > 0 ? 1 : -1);
    }

    /** Takes the step into the peaks and the smoothed views. */
    void add(double value) {
        for (ErrorWindow view : ErrorWindow.ALL) {
            for (int side = -1; side <= 1 && view != ErrorWindow.LEVEL; side += 2) {
                double distance = score(view, side, value) * thresholds.threshold(view, side);
                state.peaks(view, side).add(thresholds.isPeak(view, side, distance) ? distance : 0, step);
            }
            state.smoothed[view.index] = smoothed(view, inThresholds(view, value));
        }
    }

    private double at(double level) {
        return norm.centre() + level * size(norm.centre(), norm.noise());
    }

    private double smoothed(ErrorWindow view, double inThresholds) {
        double before = state.smoothed[view.index];
        return before + view.rate(stepMillis) * (Math.max(-MOST_BARS, Math.min(MOST_BARS, inThresholds)) - before);
    }
}
