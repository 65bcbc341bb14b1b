package io.totostreams.trainer.internal.data;

import java.util.List;
import java.util.stream.IntStream;

/**
 * When Toto 2.0 forecasts, gaps in its last patch repeat the value before them. This shows it some patches like that,
 * or it would take a stale value for a level that has held.
 */
record FilledGaps(Toto2Encoder encoder) implements Encoder {
    private static final int ONE_PATCH_IN = 3;

    @Override
    public List<Token> encode(double[] shown, double[] values) {
        int patchSize = encoder.patchSize();
        double[] filled = shown.clone();
        double carried = Double.NaN;
        for (int start = 0; start < shown.length; start += patchSize) {
            boolean fills = start / patchSize % ONE_PATCH_IN == 0
                    && IntStream.range(start, start + patchSize).anyMatch(step -> !Double.isNaN(shown[step]));
            for (int step = start; step < start + patchSize; step++) {
                carried = Double.isNaN(shown[step]) ? carried : shown[step];
                filled[step] = fills ? carried : shown[step];
            }
        }
        return encoder.encode(filled, values);
    }

    @Override
    public boolean hasPlaceholders() {
        return encoder.hasPlaceholders();
    }
}
