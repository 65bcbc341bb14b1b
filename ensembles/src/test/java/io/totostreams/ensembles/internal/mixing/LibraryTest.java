package io.totostreams.ensembles.internal.mixing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.forecaster.TotoForecaster;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The library finds this module on the class path. */
class LibraryTest {
    @Test
    void aCallDoesNotDependOnTheOneBefore() {
        double[] wave = IntStream.range(0, 512)
                .mapToDouble(step -> Math.sin(step * Math.PI / 12))
                .toArray();
        double[] noise = new Random(1).doubles(512).toArray();
        try (TotoForecaster used = TotoForecaster.load("starter-ensemble");
                TotoForecaster fresh = TotoForecaster.load("starter-ensemble")) {
            used.forecast(Duration.ofHours(1), 24, wave);

            assertThat(used.forecast(Duration.ofHours(1), 24, noise))
                    .isDeepEqualTo(fresh.forecast(Duration.ofHours(1), 24, noise));
            assertThatThrownBy(() -> used.forecast(Duration.ofHours(1), 1_000_000, wave))
                    .hasMessageContaining("context and horizon may add up to");
        }
    }
}
