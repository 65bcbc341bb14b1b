package io.totostreams.forecaster.internal.regression;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.scaling.Moments;
import java.util.ArrayList;
import java.util.List;

/**
 * What the covariates add to one series. It is fitted to how the series differs from itself a season earlier, against
 * how the covariates do.
 *
 * @param profile the series' mean season, less its mean: an effect may be larger at the busy time of day
 * @param weights for each covariate, one for each of its curves and a last for its level times the profile
 */
record Effect(double[] profile, double[] weights) {
    private static final Effect NONE = new Effect(new double[1], new double[0]);

    /** @param curves for each covariate that has any */
    static Effect fit(double[] values, List<List<double[]>> curves) {
        int[] lags = Lags.of(
                values, curves.stream().map(ofCovariate -> ofCovariate.get(0)).toList());
        if (lags.length == 0 || curves.isEmpty()) {
            return NONE;
        }
        double[] profile = profile(values, lags[0]);
        double[][] features = features(curves, profile, values.length);
        return new Effect(profile, new RobustRidge(Differences.of(values, features, lags)).solve());
    }

    double[] over(List<List<double[]>> curves, int steps) {
        double[] effect = new double[steps];
        double[][] features = weights.length == 0 ? new double[0][] : features(curves, profile, steps);
        for (int feature = 0; feature < weights.length; feature++) {
            for (int step = 0; step < steps; step++) {
                effect[step] += weights[feature] * features[feature][step];
            }
        }
        return effect;
    }

    private static double[][] features(List<List<double[]>> curves, double[] profile, int steps) {
        List<double[]> features = new ArrayList<>();
        for (List<double[]> ofCovariate : curves) {
            features.addAll(ofCovariate);
            double[] level = ofCovariate.get(0);
            features.add(Stats.map(steps, step -> level[step] * profile[step % profile.length]));
        }
        return features.toArray(double[][]::new);
    }

    private static double[] profile(double[] values, int season) {
        double mean = Moments.NONE.plus(values, 0, values.length).mean();
        double[] profile = new double[season];
        int[] counts = new int[season];
        for (int step = 0; step < values.length; step++) {
            if (!Double.isNaN(values[step])) {
                profile[step % season] += (values[step] - mean - profile[step % season]) / ++counts[step % season];
            }
        }
        return profile;
    }
}
