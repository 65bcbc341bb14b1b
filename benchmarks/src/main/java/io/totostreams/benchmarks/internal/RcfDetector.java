package io.totostreams.benchmarks.internal;

import com.amazon.randomcutforest.config.TransformMethod;
import com.amazon.randomcutforest.parkservices.ThresholdedRandomCutForest;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.model.BadInputException;
import java.lang.management.ManagementFactory;
import java.time.Instant;
import java.util.Locale;

/**
 * Prints the times at which OpenSearch's detector would alert on a file's first series, to be scored beside those of
 * {@code detect}. It has OpenSearch's default settings, but keeps its bounding boxes, which is faster.
 */
public final class RcfDetector {

    private static final int SHINGLE = 8;
    private static final int TREES = 50;
    private static final int SAMPLES = 256;
    private static final int LEAST_SAMPLES = 32;
    private static final double DECAY = 1.0 / (10 * SAMPLES);

    /** It ignores a value that is within this share of what it expected. */
    private static final double NEAR = 0.2;

    private RcfDetector() {}

    /** Takes a CSV file. The time that each point took goes to standard error. */
    public static void main(String[] arguments) {
        if (arguments.length != 1) {
            throw new BadInputException("give one CSV file");
        }
        RawSeries series = AgainstRcf.read(arguments[0]).series().get(0);
        ThresholdedRandomCutForest forest = forest();
        System.out.println("timestamp");
        long started = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
        for (int i = 0; i < series.values().length; i++) {
            long millis = series.epochMillis()[i];
            if (!Double.isNaN(series.values()[i])
                    && forest.process(new double[] {series.values()[i]}, millis / 1000)
                                    .getAnomalyGrade()
                            > 0) {
                System.out.println(Instant.ofEpochMilli(millis));
            }
        }
        long nanos = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - started;
        System.err.printf(Locale.ROOT, "%.0f µs a point%n", nanos / 1e3 / series.values().length);
    }

    private static ThresholdedRandomCutForest forest() {
        return ThresholdedRandomCutForest.builder()
                .dimensions(SHINGLE)
                .shingleSize(SHINGLE)
                .internalShinglingEnabled(true)
                .numberOfTrees(TREES)
                .sampleSize(SAMPLES)
                .outputAfter(LEAST_SAMPLES)
                .initialAcceptFraction((double) LEAST_SAMPLES / SAMPLES)
                .timeDecay(DECAY)
                .transformDecay(DECAY)
                .transformMethod(TransformMethod.NORMALIZE)
                .anomalyRate(0.005)
                .alertOnce(true)
                .autoAdjust(true)
                .ignoreNearExpectedFromAboveByRatio(new double[] {NEAR})
                .ignoreNearExpectedFromBelowByRatio(new double[] {NEAR})
                .randomSeed(1)
                .build();
    }
}
