package io.totostreams.forecaster.internal.inference;

import static io.totostreams.forecaster.internal.inference.Fixtures.assertSameForecast;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.forecaster.internal.runtime.Network;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/** The first equality: on the same weights and context, we give the official package's numbers. */
class OursEqualsOfficialTest {
    static final List<String> MODELS = Fixtures.MODELS;

    record Case(String name, int horizon, Double[][] context, double[][][] quantiles) {
        ForecastRequest request() {
            return requestAt(context[0].length);
        }

        ForecastRequest requestAt(long origin) {
            double[][] series = Arrays.stream(context)
                    .map(row -> Arrays.stream(row)
                            .mapToDouble(value -> value == null ? Double.NaN : value)
                            .toArray())
                    .toArray(double[][]::new);
            return ForecastRequest.of(name, 0, origin, horizon, Fixtures.members(series));
        }
    }

    @ParameterizedTest
    @FieldSource("MODELS")
    void eachCaseAlone(String model) throws IOException {
        for (Case expected : cases(model)) {
            double[][][] actual = Fixtures.fromScratch(Fixtures.network(model), expected.request());

            assertSameForecast(actual, expected.quantiles(), expected.name());
        }
    }

    @ParameterizedTest
    @FieldSource("MODELS")
    void allCasesTogetherOnTopOfTheCache(String model) throws IOException {
        Network network = Fixtures.network(model);
        List<Case> cases = cases(model);
        try (Forecaster forecaster = new Engine(network, 1 << 24).newForecaster()) {
            forecaster.forecast(cases.stream()
                    .map(one ->
                            one.requestAt(Math.max(network.patchSize(), one.context()[0].length - network.patchSize())))
                    .toList());

            List<GroupForecast> forecasts =
                    forecaster.forecast(cases.stream().map(Case::request).toList());

            for (int i = 0; i < cases.size(); i++) {
                assertSameForecast(
                        forecasts.get(i).quantiles(),
                        cases.get(i).quantiles(),
                        cases.get(i).name());
            }
            assertThat(forecasts).filteredOn(GroupForecast::isFromCache).hasSize(cases.size() - 1);
        }
    }

    private static List<Case> cases(String model) throws IOException {
        try (MappingIterator<Case> lines = new ObjectMapper()
                .readerFor(Case.class)
                .readValues(Fixtures.folder(model).resolve("expected.jsonl").toFile())) {
            List<Case> cases = lines.readAll();
            assertThat(cases).isNotEmpty();
            return cases;
        }
    }
}
