package io.totostreams.trainer.internal.data;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class FilledGapsTest {
    private static final int PATCH = 8;

    @Test
    void showsSomeGapsAsAForecastWouldAndTeachesNoneOfThem() {
        double[] values = new double[8 * PATCH];
        Arrays.setAll(values, step -> step % PATCH == 5 ? Double.NaN : Math.sin(step));
        double[] shown = Arrays.copyOf(values, 7 * PATCH);
        Arrays.fill(shown, 6 * PATCH, 7 * PATCH, Double.NaN);

        List<Encoder.Token> tokens = new FilledGaps(new Toto2Encoder(PATCH)).encode(shown, values);

        float[] filled = tokens.get(3).features();
        assertThat(filled[5]).isEqualTo(filled[4]);
        assertThat(filled[PATCH + 5]).isZero();
        assertThat(tokens.get(4).features()[PATCH + 5]).isOne();
        assertThat(tokens.get(2).targets()[5]).isNaN();
        assertThat(tokens.get(6).empty()).isTrue();
    }
}
