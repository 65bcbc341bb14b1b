package io.totostreams.trainer.internal.gate;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.gate.Gate;
import io.totostreams.ensembles.internal.gate.Layout;
import io.totostreams.ensembles.internal.gate.Weights;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import ml.dmlc.xgboost4j.java.Booster;
import ml.dmlc.xgboost4j.java.DMatrix;
import ml.dmlc.xgboost4j.java.XGBoost;
import ml.dmlc.xgboost4j.java.XGBoostError;

/**
 * Boosts the margins against the loss of the mixed forecast. FFORMA takes the weighted mean of the members' losses,
 * whose best answer is always one member; this one sees what they gain by cancelling each other's errors.
 */
public record GateTrainer(Layout layout, List<Example> examples, double trust, long seed) {
    private static final int MAX_ROUNDS = 60;
    /** A bucket seldom has enough examples of its own, so those of the other buckets count too, for this much. */
    private static final float WEIGHT_OF_OTHER_BUCKETS = 0.3f;
    /** The pinball loss has no curvature of its own, so this one grows with the rounds, and the steps shrink. */
    private static final float CURVATURE = 0.02f;
    /** So that one outage does not decide a leaf. */
    private static final double MAX_GRADIENT = 1;

    private static final double[] TRUSTS = {0, 1, 2, 3, 5, 8, 12};
    private static final int ROUNDS_FOR_TRUST = 25;

    /** A bucket's booster, and the weights that it gives to each of the bucket's held-back examples. */
    public record Trained(byte[] booster, Map<Example, double[]> heldBack) {}

    /**
     * How much the track record should count: what does best beside the best fixed margins, on the windows that are not
     * held back.
     */
    public static double chooseTrust(List<Example> examples) {
        List<Example> training = notHeldBack(examples);
        double[] losses = Arrays.stream(TRUSTS)
                .map(trust -> {
                    float[] margins = fixedMargins(training, trust);
                    return relativeLoss(training, example -> example.weights(margins, trust));
                })
                .toArray();
        return TRUSTS[Stats.placeOfHighest(0, losses.length, i -> -losses[i])];
    }

    private static float[] fixedMargins(List<Example> training, double trust) {
        float[] margins = new float[training.get(0).record().length];
        for (int round = 0; round < ROUNDS_FOR_TRUST; round++) {
            float[] before = margins.clone();
            for (Example example : training) {
                double[] gradient = example.gradient(example.weights(before, trust));
                for (int member = 0; member < margins.length; member++) {
                    margins[member] -= (float)
                            (Robust.clipped(gradient[member], MAX_GRADIENT) / (5 * CURVATURE * training.size()));
                }
            }
        }
        return margins;
    }

    public Trained train(String bucket) {
        List<Example> training = notHeldBack(examples);
        List<Example> judged = examples.stream()
                .filter(example -> example.heldBack() && example.bucket().equals(bucket))
                .toList();
        try {
            DMatrix rows =
                    Gate.matrix(layout, training.stream().map(Example::row).toList());
            DMatrix judgedRows =
                    Gate.matrix(layout, judged.stream().map(Example::row).toList());
            rows.setFeatureNames(layout.columns().toArray(String[]::new));
            rows.setLabel(new float[training.size()]);
            Booster booster = XGBoost.train(rows, parameters(), 0, Map.of(), null, null);
            try {
                for (int round = 0; round < MAX_ROUNDS; round++) {
                    boost(booster, rows, round, training, bucket);
                }
                booster.setAttr(Gate.MEMBERS_ATTRIBUTE, layout.members().toString());
                float[][] margins = booster.predict(judgedRows, true);
                Map<Example, double[]> weights = new LinkedHashMap<>();
                IntStream.range(0, margins.length)
                        .forEach(i -> weights.put(judged.get(i), judged.get(i).weights(margins[i], trust)));
                return new Trained(booster.toByteArray("ubj"), weights);
            } finally {
                booster.dispose();
                rows.dispose();
                judgedRows.dispose();
            }
        } catch (XGBoostError e) {
            throw new IllegalStateException("XGBoost failed on " + bucket, e);
        }
    }

    /** The geometric mean over series of the loss with these weights, over that with equal ones. */
    public static double relativeLoss(Collection<Example> examples, Function<Example, double[]> weights) {
        return Math.exp(examples.stream().collect(Collectors.groupingBy(Example::series)).values().stream()
                .mapToDouble(ofSeries -> {
                    double[] equal = Weights.equal(ofSeries.get(0).forecasts().length, member -> true);
                    // A series' usual loss is 1, so this keeps a stretch with no error at all from ruling the mean.
                    double floor = 0.05;
                    return Math.log(
                            (floor + totalLoss(ofSeries, weights)) / (floor + totalLoss(ofSeries, example -> equal)));
                })
                .average()
                .orElse(Double.NaN));
    }

    private static double totalLoss(List<Example> examples, Function<Example, double[]> weights) {
        return examples.stream()
                .mapToDouble(example -> example.loss(weights.apply(example)))
                .sum();
    }

    private static List<Example> notHeldBack(List<Example> examples) {
        return examples.stream().filter(example -> !example.heldBack()).toList();
    }

    private Map<String, Object> parameters() {
        return Map.of(
                "objective",
                "multi:softprob",
                "num_class",
                layout.members().size(),
                "base_score",
                0.5,
                "max_depth",
                3,
                "eta",
                0.15,
                "min_child_weight",
                4,
                "lambda",
                8,
                "colsample_bytree",
                0.5,
                "seed",
                seed);
    }

    private void boost(Booster booster, DMatrix rows, int round, List<Example> training, String bucket)
            throws XGBoostError {
        float[][] margins = booster.predict(rows, true);
        int members = layout.members().size();
        float[] gradients = new float[training.size() * members];
        float[] curvatures = new float[gradients.length];
        for (int i = 0; i < training.size(); i++) {
            float weight = training.get(i).bucket().equals(bucket) ? 1 : WEIGHT_OF_OTHER_BUCKETS;
            double[] gradient = training.get(i).gradient(training.get(i).weights(margins[i], trust));
            for (int member = 0; member < members; member++) {
                gradients[i * members + member] = weight * (float) Robust.clipped(gradient[member], MAX_GRADIENT);
                curvatures[i * members + member] = weight * CURVATURE * (1 + 4f * round / MAX_ROUNDS);
            }
        }
        booster.boost(rows, round, gradients, curvatures);
    }
}
