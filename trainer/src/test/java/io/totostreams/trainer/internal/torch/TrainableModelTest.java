package io.totostreams.trainer.internal.torch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDManager;
import ai.djl.ndarray.types.Shape;
import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Labels;
import io.totostreams.model.internal.source.Models;
import io.totostreams.trainer.internal.data.Batch;
import java.nio.ByteBuffer;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TrainableModelTest {
    private static final String FIXTURES = "../forecaster/src/test/resources/";

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(
            strings = {
                "toto2/interleaved",
                "toto2/other-options",
                "toto1/patch-scaler",
                "toto1/whole-context-scaler",
                "toto1/covariates"
            })
    void whatPyTorchTrainsIsWhatOnnxRuntimeServes(String base) {
        Random random = new Random(2);
        TrainableToto model =
                (TrainableToto) TrainableModel.from(Models.find(FIXTURES + base), List.of("x", "y"), random);
        Map<String, Tensor> moved = model.initial();
        moved.values()
                .forEach(tensor -> IntStream.range(0, tensor.values().length)
                        .forEach(i -> tensor.values()[i] += 0.02f * (float) random.nextGaussian()));
        Batch batch = batch(model, 0);
        float[] trained;
        try (NDManager manager = Torch.manager(Device.CPU)) {
            trained = model.predict(ops(manager, moved), batch).toFloatArray();
        }
        CheckpointWriter.write(folder, model.config(), model.stored(moved));

        try (Network network = new Network(Models.find(folder.toString()), Compute.cpu(1))) {
            int slots = batch.groups().length;
            Network.Input input = new Network.Input(
                    batch.rows(),
                    batch.tokens(),
                    batch.tokens(),
                    FloatBuffer.wrap(batch.features()),
                    LongBuffer.wrap(IntStream.range(0, slots)
                            .mapToLong(i -> (long) batch.groups()[i])
                            .toArray()),
                    LongBuffer.wrap(IntStream.range(0, slots)
                            .mapToLong(i -> i % batch.tokens())
                            .toArray()),
                    FloatBuffer.allocate(0),
                    CacheTensors.over(ByteBuffer.allocate(0), network.cacheShape(), batch.rows(), 0));
            assertThat(network.dimensions().labels().covariates()).containsExactly("x", "y");
            assertThat(network.run(input, false).predictions()).containsExactly(trained, within(1e-3f));
        }
    }

    /** No token reads a row's last patch, so only the loss could notice it. */
    @ParameterizedTest
    @ValueSource(strings = {"toto2/interleaved", "toto1/patch-scaler"})
    void theLossIgnoresCovariates(String base) {
        TrainableToto model =
                (TrainableToto) TrainableModel.from(Models.find(FIXTURES + base), List.of("x", "y"), new Random(1));
        try (NDManager manager = Torch.manager(Device.CPU)) {
            TorchOps ops = ops(manager, model.initial());
            float plain = model.loss(ops, batch(model, -1)).getFloat();

            assertThat(model.loss(ops, batch(model, 1)).getFloat()).isEqualTo(plain);
            assertThat(model.loss(ops, batch(model, 0)).getFloat()).isGreaterThan(plain);
        }
    }

    /** A target and two covariates, of which one row ends in a jump. */
    private static Batch batch(TrainableToto model, int jumpingRow) {
        int patch = model.dimensions().patchSize();
        List<Batch.Row> rows = new ArrayList<>();
        for (int row = 0; row < 3; row++) {
            double[] values = new Random(row).doubles(7L * patch).toArray();
            values[values.length - 1] += row == jumpingRow ? 50 : 0;
            int label = row == 0 ? Labels.TARGET : model.dimensions().labels().of(row == 1 ? "x" : "y");
            rows.add(new Batch.Row(0, label, values, new boolean[6], row == 0 ? 0 : values.length));
        }
        return Batch.of(rows, model.dimensions(), model.encoder());
    }

    private static TorchOps ops(NDManager manager, Map<String, Tensor> tensors) {
        Map<String, NDArray> arrays = new HashMap<>();
        tensors.forEach((name, tensor) -> arrays.put(name, manager.create(tensor.values(), new Shape(tensor.shape()))));
        return new TorchOps(manager, arrays);
    }
}
