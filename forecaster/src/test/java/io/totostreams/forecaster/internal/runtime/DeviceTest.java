package io.totostreams.forecaster.internal.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.model.internal.source.Models;
import org.junit.jupiter.api.Test;

class DeviceTest {
    @Test
    void withoutAGpuAutoTakesTheCpuAndCudaSaysWhatIsMissing() {
        Architecture model = Models.find("starter");
        try (Network automatic = new Network(model, new Compute(Device.AUTO, Precision.FP32, 1))) {
            assumeTrue(automatic.device() != Device.CUDA, "there is a GPU");

            assertThat(automatic.device()).isEqualTo(Device.CPU);
        }
        assertThatThrownBy(() -> new Network(model, new Compute(Device.CUDA, Precision.FP32, 1)))
                .isInstanceOf(BadInputException.class)
                .hasMessageMatching("(?s)the device is cuda, .*(-Pcuda|needs an NVIDIA GPU).*");
    }

    @Test
    void aModelTooLargeForMemoryIsRefusedBeforeItIsRead() {
        Architecture model = Models.find("random:Toto-2.0-2.5B");

        assertThatThrownBy(() -> Sessions.requireMemory(model, Precision.FP32, 8L << 30))
                .hasMessage("the model random:Toto-2.0-2.5B needs about 9762 MiB of memory, and this machine or"
                        + " container has 8192 MiB");
        assertThatCode(() -> Sessions.requireMemory(model, Precision.FP32, 16L << 30))
                .doesNotThrowAnyException();
        assertThatCode(() -> Sessions.requireMemory(model, Precision.INT8, 8L << 30))
                .doesNotThrowAnyException();
    }
}
