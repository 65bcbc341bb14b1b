package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.onnx.Precision;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs under {@code mvn -Pcuda verify} on a machine with a GPU. */
class CudaEqualsCpuTest {
    @ParameterizedTest
    @ValueSource(strings = {"starter", "toto1/patch-scaler"})
    void fromScratchAndFromTheCache(String model) {
        Network cpu = Fixtures.network(model);
        try (Network gpu = new Network(cpu.model(), new Compute(Device.AUTO, Precision.FP32, 1));
                Forecaster forecaster = new CachingEngine(gpu, 1 << 24).newForecaster()) {
            assumeTrue(gpu.device() == Device.CUDA, "needs the cuda profile and an NVIDIA GPU");
            var members = Fixtures.members(
                    new Random(1).doubles(512).toArray(),
                    new Random(2).doubles(512).toArray());

            for (int origin : new int[] {448, 480, 512}) {
                ForecastRequest request = ForecastRequest.of("g", 0, origin, 8, members);
                GroupForecast forecast = forecaster.forecast(List.of(request)).get(0);

                Fixtures.assertSameForecast(
                        forecast.quantiles(), Fixtures.fromScratch(cpu, request), "origin " + origin);
                assertThat(forecast.isFromCache()).isEqualTo(origin > 448);
            }
        }
    }
}
