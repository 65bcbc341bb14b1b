package io.totostreams.forecaster.internal.chronos;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.abort;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.catalog.Checkpoints;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.hub.Hub;
import io.totostreams.model.internal.hub.HubId;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The one test that downloads a real model: 456 MiB, into the hub's usual cache. */
class RealChronosTest {
    private static final int ORIGIN = 480;
    private static final int HORIZON = 24;

    @Test
    void itContinuesADailyCycleAndReadsAnEventThatIsKnownInAdvance() {
        Random random = new Random(1);
        double[] event = Stats.map(ORIGIN + HORIZON, step -> step % 61 < 4 ? 1 : 0);
        double[] truth = Stats.map(event.length, step -> 100 + 20 * Math.sin(step * Math.PI / 12) + 60 * event[step]);
        History history = SteppedSeries.of(Stats.map(ORIGIN, step -> truth[step] + random.nextGaussian()), 0);
        ForecastRequest request = new ForecastRequest(
                "g",
                0,
                ORIGIN,
                HORIZON,
                List.of("s"),
                List.of(history),
                List.of(new Covariate("event", event, 0)),
                Bounds.NATURAL,
                Interval.ofMillis(1));

        try (Model.Loaded loaded = download().load(Compute.cpu(1));
                Forecaster forecaster = loaded.newEngine(0).newForecaster()) {
            GroupForecast forecast = forecaster.forecast(List.of(request)).get(0);

            assertThat(forecast.covariates()).containsEntry("event", Use.LEARNED);
            assertThat(forecast.quantiles()[0][4])
                    .containsExactly(Arrays.copyOfRange(truth, ORIGIN, truth.length), within(10.0));
        }
    }

    /** Only the download may be what fails: a checkpoint that arrives and cannot be read is a fault. */
    private static Model download() {
        Path folder;
        try {
            folder = Hub.folderOf(new HubId("amazon/chronos-2", "main"), System.getenv(), config -> {});
        } catch (BadInputException e) {
            return abort("no hub answers: " + e.getMessage());
        }
        return Checkpoints.find(folder.toString());
    }
}
