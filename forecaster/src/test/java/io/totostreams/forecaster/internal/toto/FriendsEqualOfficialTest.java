package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The first equality, for the other families. All cases share one batch, on top of whatever an earlier origin left in
 * the cache.
 */
class FriendsEqualOfficialTest {
    @ParameterizedTest
    @ValueSource(strings = {Fixtures.TIMESFM, "friends/chronos"})
    void eachCaseAloneAndAllTogether(String name) throws IOException {
        List<OfficialCase> cases = OfficialCase.of(name);
        try (Model.Loaded loaded =
                        Checkpoints.find(Fixtures.folder(name).toString()).load(Compute.cpu(1));
                Forecaster alone = loaded.newEngine(0).newForecaster();
                Forecaster together = loaded.newEngine(1 << 24).newForecaster()) {
            int patch = loaded.model().patchSize();
            together.forecast(cases.stream()
                    .map(one -> one.requestAt(Math.max(patch, one.context()[0].length - patch)))
                    .toList());
            List<GroupForecast> forecasts =
                    together.forecast(cases.stream().map(OfficialCase::request).toList());

            for (int i = 0; i < cases.size(); i++) {
                OfficialCase expected = cases.get(i);
                Fixtures.assertSameForecast(
                        alone.forecast(List.of(expected.request())).get(0).quantiles(),
                        expected.quantiles(),
                        expected.name());
                Fixtures.assertSameForecast(
                        forecasts.get(i).quantiles(), expected.quantiles(), expected.name() + ", in a batch");
            }
            assertThat(forecasts.stream().anyMatch(GroupForecast::isFromCache))
                    .isEqualTo(name.equals(Fixtures.TIMESFM));
        }
    }

    @Test
    void beyondItsQuantileHeadTimesFmKeepsTheLastSpread() throws IOException {
        ForecastRequest near = OfficialCase.of(Fixtures.TIMESFM).get(0).request();
        ForecastRequest far = new ForecastRequest(
                        "g",
                        0,
                        near.origin(),
                        100,
                        near.series(),
                        near.histories(),
                        List.of(),
                        Bounds.NATURAL,
                        Interval.ofMillis(1))
                .within(near.bounds());

        double[][] deciles = Fixtures.fromScratch(Fixtures.network(Fixtures.TIMESFM), far)[0];

        assertThat(deciles[8][99] - deciles[0][99])
                .isPositive()
                .isCloseTo(deciles[8][63] - deciles[0][63], within(1e-9));
        assertThat(deciles[4][99]).isNotEqualTo(deciles[4][63]);
    }

    @Test
    void anArchitectureThatWeLackIsNamed(@TempDir Path folder) throws IOException {
        Files.writeString(
                folder.resolve("config.json"),
                "{\"architectures\": [\"FlowStateModel\"], \"model_type\": \"flowstate\"}");

        assertThatThrownBy(() -> Checkpoints.find(folder.toString()))
                .hasMessageContaining("is a FlowStateModel, which cannot be run");
    }
}
