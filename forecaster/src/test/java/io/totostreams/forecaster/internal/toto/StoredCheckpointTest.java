package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.source.Models;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each folder was tuned by the release of its format, and must never be written again. */
class StoredCheckpointTest {
    @Test
    void itStillUsesItsCovariatesAsLearned() {
        double[] wave = IntStream.range(0, 72).mapToDouble(Math::sin).toArray();
        ForecastRequest request = Fixtures.steered(
                ForecastRequest.of("g", 0, 64, 8, Fixtures.members(new double[][] {wave})),
                List.of(new Covariate("promo", wave, 0), new Covariate("hour_of_day", wave, 0)));
        try (Network network = new Network(Models.find("src/test/resources/format-1/tuned"), Compute.cpu(1));
                Forecaster forecaster = new CachingEngine(network, 0).newForecaster()) {
            assertThat(network.dimensions().labels()).isEqualTo(new Labels(List.of("promo", "hour_of_day"), true));
            assertThat(forecaster.forecast(List.of(request)).get(0).covariates())
                    .isEqualTo(Map.of("promo", Use.LEARNED, "hour_of_day", Use.LEARNED));
        }
    }

    @Test
    void theSecondReleasesGivesTheNumbersThatItGave() {
        double[] wave = IntStream.range(0, 72).mapToDouble(Math::sin).toArray();
        ForecastRequest request = Fixtures.steered(
                ForecastRequest.of("g", 0, 64, 8, Fixtures.members(new double[][] {wave})),
                List.of(new Covariate("promo", wave, 0), new Covariate("hour_of_day", wave, 0)));

        try (Network network = new Network(Models.find("src/test/resources/format-2/tuned"), Compute.cpu(1));
                Forecaster forecaster = new CachingEngine(network, 0).newForecaster()) {
            GroupForecast forecast = forecaster.forecast(List.of(request)).get(0);

            assertThat(network.dimensions().labels()).isEqualTo(new Labels(List.of("promo", "hour_of_day"), true));
            assertThat(forecast.quantiles()[0][4])
                    .containsExactly(
                            new double[] {0.0779, -0.0463, 0.2789, 0.0043, -0.1258, 0.1813, 0.0128, 0.0681},
                            within(1e-3));
        }
    }
}
