package io.totostreams.forecaster.internal.regression;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;

/**
 * Ridge regression with Huber weights, so that an incident does not pass for an effect. The result is then shrunk by
 * how well each stretch of time is predicted from the others, which takes a useless covariate to about nothing.
 */
final class RobustRidge {
    /** In rows of evidence, for features of unit size that explain nothing. It falls as they explain more. */
    private static final double PENALTY = 160;

    /** An effect that explains this share of the differences is trusted by half: so little may well be luck. */
    private static final double DOUBT = 0.03;

    private static final double LEAST_PENALTY = 0.01;
    private static final double NEGLIGIBLE = 0.1;
    private static final int REWEIGHTINGS = 3;

    /** The normal equations of some rows. */
    private record Sums(RealMatrix gram, RealVector moment) {
        Sums plus(Sums other) {
            return new Sums(gram.add(other.gram), moment.add(other.moment));
        }

        Sums minus(Sums other) {
            return new Sums(gram.subtract(other.gram), moment.subtract(other.moment));
        }
    }

    private final Differences rows;
    private final double[] sizes;
    private final double[] weights;

    /** The rows in which some feature differs. A rare event is judged on these, not on the quiet ones between. */
    private final int[] telling;

    private double penalty = PENALTY;

    RobustRidge(Differences rows) {
        this.rows = rows;
        this.weights = rows.weights().clone();
        this.sizes = new double[rows.features()];
        Arrays.setAll(sizes, feature -> Math.sqrt(mean(row -> rows.x()[row][feature] * rows.x()[row][feature])));
        this.telling = IntStream.range(0, weights.length)
                .filter(row -> IntStream.range(0, sizes.length)
                        .anyMatch(feature -> Math.abs(rows.x()[row][feature]) > NEGLIGIBLE * sizes[feature]))
                .toArray();
    }

    double[] solve() {
        double total = squares(rows.y());
        if (total == 0) {
            return new double[sizes.length];
        }
        for (int round = 0; round < REWEIGHTINGS; round++) {
            double[] fitted = solve(sumsByFold().stream().reduce(Sums::plus).orElseThrow());
            double[] errors = Stats.map(weights.length, row -> Math.abs(rows.y()[row] - predict(fitted, row)));
            double typical = mean(row -> errors[row]);
            Arrays.setAll(weights, row -> rows.weights()[row] * (errors[row] > typical ? typical / errors[row] : 1));
            penalty = Math.max(LEAST_PENALTY, PENALTY * Math.min(1, squares(errors) / total));
        }
        List<Sums> folds = sumsByFold();
        Sums all = folds.stream().reduce(Sums::plus).orElseThrow();
        double trust = trust(folds.stream().map(fold -> solve(all.minus(fold))).toList());
        return Arrays.stream(solve(all)).map(weight -> trust * weight).toArray();
    }

    /** The best multiple, from 0 to 1, of the predictions that each fold gets from the others. */
    private double trust(List<double[]> withoutFold) {
        double agreement = 0;
        double size = 0;
        double total = 0;
        for (int row : telling) {
            double predicted = predict(withoutFold.get(rows.folds()[row]), row);
            agreement += weights[row] * predicted * rows.y()[row];
            size += weights[row] * predicted * predicted;
            total += weights[row] * rows.y()[row] * rows.y()[row];
        }
        if (agreement <= 0) {
            return 0;
        }
        double explained = agreement * agreement / (size * total);
        return Math.min(1, agreement / size) * explained / (explained + DOUBT * (1 - explained));
    }

    private List<Sums> sumsByFold() {
        int count = sizes.length;
        double[][][] grams = new double[Differences.FOLDS][count][count];
        double[][] moments = new double[Differences.FOLDS][count];
        double[] x = new double[count];
        for (int row = 0; row < weights.length; row++) {
            int fold = rows.folds()[row];
            for (int i = 0; i < count; i++) {
                x[i] = sizes[i] > 0 ? rows.x()[row][i] / sizes[i] : 0;
            }
            for (int i = 0; i < count; i++) {
                double weighted = weights[row] * x[i];
                moments[fold][i] += weighted * rows.y()[row];
                for (int j = 0; j < count; j++) {
                    grams[fold][i][j] += weighted * x[j];
                }
            }
        }
        return IntStream.range(0, Differences.FOLDS)
                .mapToObj(fold -> new Sums(
                        MatrixUtils.createRealMatrix(grams[fold]), MatrixUtils.createRealVector(moments[fold])))
                .toList();
    }

    /** Gives the weights of the features as they came, not of those scaled to unit size. */
    private double[] solve(Sums sums) {
        RealMatrix ridge = MatrixUtils.createRealIdentityMatrix(sizes.length).scalarMultiply(penalty);
        double[] scaled = new LUDecomposition(sums.gram().add(ridge))
                .getSolver()
                .solve(sums.moment())
                .toArray();
        Arrays.setAll(scaled, feature -> sizes[feature] > 0 ? scaled[feature] / sizes[feature] : 0);
        return scaled;
    }

    private double predict(double[] fitted, int row) {
        double sum = 0;
        for (int feature = 0; feature < fitted.length; feature++) {
            sum += fitted[feature] * rows.x()[row][feature];
        }
        return sum;
    }

    private double mean(IntToDoubleFunction ofRow) {
        return IntStream.range(0, weights.length).mapToDouble(ofRow).average().orElse(0);
    }

    private double squares(double[] ofRows) {
        return Arrays.stream(telling)
                .mapToDouble(row -> ofRows[row] * ofRows[row])
                .sum();
    }
}
