package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.MatrixUtils;

/**
 * Predicts a baseline's error at some lead from its latest errors and from its hints, and knows the deciles of what is
 * then left. It is fitted for a few bands of leads, and interpolated between them. All is in units of the usual error.
 *
 * @param leads the middle of each band, in buckets
 * @param fits for each band, the weights of the inputs and then the nine deciles
 * @param limit see {@link Departure}
 */
record LeadRegression(double[] leads, float[][] fits, double limit) {
    private static final int LEVELS = 4;

    /** The levels, the hints at the target, and the hints' recent means, which the levels already reflect. */
    static final int INPUTS = LEVELS + 2 * LikeDays.HINTS;

    /** The last lead of each band, in minutes. */
    private static final int[] BAND_ENDS = {5, 20, 60, 180, 500, 1440};

    private static final int MOST_ORIGINS = 2000;
    private static final int REWEIGHTINGS = 4;

    /** How many rows the prior weights count for, at the leads where there is most to overfit. */
    private static final double PRIOR_ROWS = 300;

    /** How many rows the deciles of normal noise count for. A young series has a few rows for a band, or none. */
    private static final double NORMAL_ROWS = 8;

    /** The deviation of normal noise whose median size is 1, as that of the errors is. */
    private static final double NORMAL_DEVIATION = 1.48;

    /** Its multiples never fall into step with a day or a band, so each lead is tried at every time of day. */
    private static final double GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

    /** Errors on the days of the fit are smaller than those on the next. */
    private static final double OUT_OF_SAMPLE = 1.12;

    /** From one baseline for each day of a stretch, [place] and [hint][place], where NaN is an unknown error. */
    static LeadRegression fit(double[] errors, double[][] hints, LocalDays days) {
        int[] known = IntStream.range(0, errors.length)
                .filter(place -> !Double.isNaN(errors[place]))
                .toArray();
        double limit = Departure.limitOf(errors, known);
        int stride = Math.max(1, known.length / MOST_ORIGINS);
        int[] origins = IntStream.range(0, known.length / stride)
                .map(i -> known[i * stride])
                .toArray();
        List<Departure> departures = Arrays.stream(origins)
                .mapToObj(origin -> Departure.of(errors, origin, limit, days))
                .toList();
        List<double[]> recentHints = Arrays.stream(origins)
                .mapToObj(origin -> recent(hints, origin, days))
                .toList();
        int[] ends = Arrays.stream(BAND_ENDS)
                .map(minutes -> Math.max(1, days.slotsIn(minutes)))
                .distinct()
                .toArray();
        LeadRegression result = new LeadRegression(new double[ends.length], new float[ends.length][], limit);
        for (int band = 0; band < ends.length; band++) {
            int first = band == 0 ? 1 : ends[band - 1] + 1;
            List<double[]> rows = new ArrayList<>();
            for (int i = 0; i < origins.length; i++) {
                int target = origins[i] + first + (int) (i * GOLDEN_RATIO % 1 * (ends[band] - first + 1));
                if (target < errors.length && !Double.isNaN(errors[target])) {
                    Departure departure = departures.get(i);
                    double[] row = Arrays.copyOf(
                            inputs(departure, hint -> hints[hint][target], recentHints.get(i)), INPUTS + 1);
                    row[INPUTS] = errors[target] - departure.carried(target - origins[i]);
                    rows.add(row);
                }
            }
            result.leads[band] = (first + ends[band]) / 2.0;
            result.fits[band] = fitBand(rows, result.leads[band] * days.grid().bucketMillis() / 60_000);
        }
        return result;
    }

    static double[] inputs(Departure departure, IntToDoubleFunction hintAtTarget, double[] recentHints) {
        double[] inputs = Arrays.copyOf(departure.levels(), INPUTS);
        for (int hint = 0; hint < LikeDays.HINTS; hint++) {
            inputs[LEVELS + hint] = hintAtTarget.applyAsDouble(hint);
        }
        System.arraycopy(recentHints, 0, inputs, LEVELS + LikeDays.HINTS, LikeDays.HINTS);
        return inputs;
    }

    /** Each hint's mean over the hour up to a place. */
    static double[] recent(double[][] hints, int place, LocalDays days) {
        int from = Math.max(0, place + 1 - Math.max(1, days.slotsIn(60)));
        return Stats.map(hints.length, hint -> {
            double sum = 0;
            for (int earlier = from; earlier <= place; earlier++) {
                sum += hints[hint][earlier];
            }
            return sum / (place + 1 - from);
        });
    }

    /** The nine deciles of the error at a lead, in buckets. */
    double[] predict(double[] inputs, double lead) {
        int below = 0;
        while (below + 2 < leads.length && leads[below + 1] < lead) {
            below++;
        }
        float[] near = fits[below];
        float[] far = fits[Math.min(below + 1, leads.length - 1)];
        double share =
                leads.length == 1 ? 0 : Robust.ramp(Math.log(lead), Math.log(leads[below]), Math.log(leads[below + 1]));
        double[] fit = Stats.map(near.length, i -> near[i] + share * (far[i] - near[i]));
        double centre = Stats.dot(inputs, Arrays.copyOf(fit, INPUTS));
        return Stats.map(9, level -> centre + fit[INPUTS + level]);
    }

    /** Close to least absolute error, by reweighting, and drawn towards levels that fade with the lead. */
    private static float[] fitBand(List<double[]> rows, double leadMinutes) {
        double[] prior = new double[INPUTS];
        prior[0] = 0.5 * Math.exp(-leadMinutes / 40);
        prior[1] = 0.45 * Math.exp(-leadMinutes / 300);
        prior[2] = 0.25 * (1 - Math.exp(-leadMinutes / 200));
        prior[3] = prior[2];
        double penalty = PRIOR_ROWS * Math.min(1, Math.sqrt(leadMinutes / 150));
        // By columns, with the targets last, so that the long loops run over neighbouring values.
        double[][] columns = new double[INPUTS + 1][rows.size()];
        for (int row = 0; row < rows.size(); row++) {
            for (int i = 0; i <= INPUTS; i++) {
                columns[i][row] = rows.get(row)[i];
            }
        }
        double[] weights = prior;
        for (int round = 0; round < REWEIGHTINGS && !rows.isEmpty(); round++) {
            weights = solve(columns, misses(columns, weights), prior, penalty);
        }
        double[] seen = Robust.deciles(misses(columns, weights));
        double doubt = NORMAL_ROWS / (NORMAL_ROWS + rows.size());
        double[] deciles = Stats.map(
                seen.length,
                level -> (1 - doubt) * seen[level] + doubt * NORMAL_DEVIATION * Robust.normalDecile(level));
        float[] fit = new float[INPUTS + deciles.length];
        for (int i = 0; i < fit.length; i++) {
            fit[i] = (float)
                    (i < INPUTS
                            ? weights[i]
                            : Robust.clipped(OUT_OF_SAMPLE * (deciles[i - INPUTS] - deciles[4]), Float.MAX_VALUE));
        }
        return fit;
    }

    private static double[] solve(double[][] columns, double[] misses, double[] prior, double penalty) {
        double usual = Robust.median(Stats.map(misses.length, i -> Math.abs(misses[i]))) + 1e-9;
        double[][] gram = new double[INPUTS][INPUTS];
        double[] moment = new double[INPUTS];
        double[] weights = Stats.map(misses.length, row -> usual / Math.max(usual, Math.abs(misses[row])));
        double[] weighted = new double[misses.length];
        for (int i = 0; i < INPUTS; i++) {
            double[] column = columns[i];
            for (int row = 0; row < weighted.length; row++) {
                weighted[row] = weights[row] * column[row];
            }
            moment[i] = penalty * prior[i] + dot(weighted, columns[INPUTS]);
            for (int j = 0; j <= i; j++) {
                gram[i][j] = dot(weighted, columns[j]);
                gram[j][i] = gram[i][j];
            }
            gram[i][i] += penalty;
        }
        return new LUDecomposition(MatrixUtils.createRealMatrix(gram))
                .getSolver()
                .solve(MatrixUtils.createRealVector(moment))
                .toArray();
    }

    private static double[] misses(double[][] columns, double[] weights) {
        double[] misses = columns[INPUTS].clone();
        for (int i = 0; i < INPUTS; i++) {
            double[] column = columns[i];
            double weight = weights[i];
            for (int row = 0; row < misses.length; row++) {
                misses[row] -= weight * column[row];
            }
        }
        return misses;
    }

    /** In four sums, since each addition to one sum must wait for the one before. */
    private static double dot(double[] a, double[] b) {
        double first = 0;
        double second = 0;
        double third = 0;
        double fourth = 0;
        int i = 0;
        for (; i + 3 < a.length; i += 4) {
            first += a[i] * b[i];
            second += a[i + 1] * b[i + 1];
            third += a[i + 2] * b[i + 2];
            fourth += a[i + 3] * b[i + 3];
        }
        for (; i < a.length; i++) {
            first += a[i] * b[i];
        }
        return first + second + third + fourth;
    }
}
