package io.totostreams.forecaster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.model.BadInputException;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TotoForecasterTest {
    @Test
    void continuesAWaveAndKeepsOnlyANeverNegativeSeriesAboveZero() {
        double[] wave = IntStream.range(0, 500)
                .mapToDouble(step -> Math.sin(step * Math.PI / 12))
                .toArray();
        double[] bursts = Arrays.stream(wave).map(value -> Math.max(0, value)).toArray();
        wave[400] = Double.NaN;
        try (TotoForecaster toto = TotoForecaster.load("starter")) {
            double[][][] deciles = toto.forecast(Duration.ofHours(1), 24, wave, bursts);

            for (int step = 0; step < 24; step++) {
                assertThat(deciles[0][4][step]).isCloseTo(Math.sin((500 + step) * Math.PI / 12), within(0.25));
            }
            assertThat(Arrays.stream(deciles[1][0]).min()).hasValue(0);
            assertThatThrownBy(() -> toto.forecast(Duration.ofHours(1), 24, new double[5]))
                    .hasMessageContaining("needs at least 32");
            assertThatThrownBy(() -> toto.forecast(Duration.ofHours(1), 24, wave, new double[64]))
                    .hasMessageContaining("equal length");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"starter-ensemble", "linear", "member.onnx"})
    void namesTheLibraryThatOtherModelsNeed(String model) {
        assertThatThrownBy(() -> TotoForecaster.load(model))
                .isInstanceOf(BadInputException.class)
                .hasMessageEndingWith("need the library toto-ensembles");
    }
}
