package io.totostreams.forecaster.internal.toto;

import static io.totostreams.forecaster.internal.toto.Fixtures.assertSameForecast;
import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.runtime.Network;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The first equality: on the same weights and context, we give the official package's numbers. */
class Toto2EqualsOfficialTest {
    static final List<String> MODELS = Fixtures.MODELS;

    @ParameterizedTest
    @FieldSource("MODELS")
    void eachCaseAlone(String model) throws IOException {
        for (OfficialCase expected : OfficialCase.of(model)) {
            double[][][] actual = Fixtures.fromScratch(Fixtures.network(model), expected.request());

            assertSameForecast(actual, expected.quantiles(), expected.name());
        }
    }

    @ParameterizedTest
    @FieldSource("MODELS")
    void allCasesTogetherOnTopOfTheCache(String model) throws IOException {
        Network network = Fixtures.network(model);
        List<OfficialCase> cases = OfficialCase.of(model);
        try (Forecaster forecaster = new CachingEngine(network, 1 << 24).newForecaster()) {
            forecaster.forecast(cases.stream()
                    .map(one ->
                            one.requestAt(Math.max(network.patchSize(), one.context()[0].length - network.patchSize())))
                    .toList());

            List<GroupForecast> forecasts = forecaster.forecast(
                    cases.stream().map(OfficialCase::request).toList());

            for (int i = 0; i < cases.size(); i++) {
                assertSameForecast(
                        forecasts.get(i).quantiles(),
                        cases.get(i).quantiles(),
                        cases.get(i).name());
            }
            assertThat(forecasts).filteredOn(GroupForecast::isFromCache).hasSize(cases.size() - 1);
        }
    }
}
