package io.totostreams.forecaster.internal.toto;

import io.totostreams.forecaster.internal.mixture.StudentMixture;
import io.totostreams.forecaster.internal.scaling.Toto1Scaler;
import io.totostreams.model.internal.toto1.Toto1Config;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/** What one Toto 1.0 token predicts: a mixture for each step, on the scale of the patch that went in. */
record NextPatch(Toto1Scaler.Patch input, List<StudentMixture> mixtures) {
    /** {@code token} counts through all the rows of a call's predictions. */
    static NextPatch of(Toto1Config config, Toto1Scaler.Patch input, float[] predictions, int token) {
        int perStep = Toto1Config.OUTPUTS_PER_COMPONENT * config.components();
        return new NextPatch(
                input,
                IntStream.range(token * config.patchSize(), (token + 1) * config.patchSize())
                        .mapToObj(step -> StudentMixture.of(predictions, step * perStep, config.components()))
                        .toList());
    }

    double unscale(int step, double value) {
        return input.means()[step] + input.scales()[step] * value;
    }

    /** Draws every step independently into {@code path}, from {@code offset} on. */
    void draw(SplittableRandom random, double[] path, int offset) {
        for (int step = 0; step < mixtures.size(); step++) {
            path[offset + step] = unscale(step, mixtures.get(step).draw(random));
        }
    }
}
