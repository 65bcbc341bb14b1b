package io.totostreams.trainer.internal.pretrain;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import ai.djl.ndarray.NDManager;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.totostreams.forecaster.internal.runtime.CacheTensors;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.source.Models;
import io.totostreams.model.internal.toto2.Toto2Config;
import io.totostreams.trainer.internal.data.Batch;
import io.totostreams.trainer.internal.data.BatchSampler;
import io.totostreams.trainer.internal.data.Recording;
import io.totostreams.trainer.internal.torch.Torch;
import io.totostreams.trainer.internal.torch.TrainableModel;
import java.nio.FloatBuffer;
import java.nio.LongBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PretrainerTest {
    private final ObjectNode shape = ((ObjectNode) Pretraining.starterShape())
            .put("d_model", 32)
            .put("d_ff", 48)
            .put("qk_dim", 8)
            .put("v_dim", 8)
            .put("patch_size", 8)
            .put("context_length", 128);
    private final List<Recording> recordings = List.of(
            new Recording("test", 60_000, List.of(new Random(1).doubles(3000).toArray(), new double[3000])));

    @TempDir
    Path folder;

    @Test
    void theLossFallsAndTheResultOpensAsAModel() throws InterruptedException {
        List<Double> losses = train(60, 1, folder);

        assertThat(mean(losses.subList(50, 60))).isLessThan(mean(losses.subList(0, 10)) - 0.2);
        assertThat(Models.find(folder.toString()).dimensions().contextLength()).isEqualTo(128);
    }

    @Test
    void oneSeedOnOneThreadGivesOneModel() throws InterruptedException {
        train(3, 5, folder.resolve("a"));
        train(3, 5, folder.resolve("b"));
        train(3, 6, folder.resolve("c"));

        assertThat(digest("a")).isEqualTo(digest("b")).isNotEqualTo(digest("c"));
    }

    @Test
    void whatPyTorchTrainsIsWhatOnnxRuntimeServes() {
        Batch batch = new BatchSampler(recordings, 0.3, 8, 16).sample(4);
        float[] trained;
        try (NDManager manager = Torch.engine().newBaseManager()) {
            Random random = new Random(2);
            TrainableModel model = new TrainableModel(manager, shape, Toto2Config.parse(shape, "test"), random);
            model.parameters().forEach(parameter -> {
                float[] noise = new float[(int) parameter.size()];
                IntStream.range(0, noise.length).forEach(i -> noise[i] = 0.1f * (float) random.nextGaussian());
                parameter.stopGradient().addi(manager.create(noise, parameter.getShape()));
            });
            trained = model.predict(batch).toFloatArray();
            model.save(folder);
        }

        try (Network network = new Network(Models.find(folder.toString()), 1)) {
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
                    CacheTensors.over(FloatBuffer.allocate(0), network.cacheShape(), batch.rows(), 0));

            assertThat(network.run(input, false).predictions()).containsExactly(trained, within(1e-3f));
        }
    }

    private List<Double> train(int steps, long seed, Path out) throws InterruptedException {
        List<Double> losses = new ArrayList<>();
        Pretrainer.run(new Pretraining(shape, recordings, steps, seed, 1, out), (step, loss) -> losses.add(loss));
        return losses;
    }

    private String digest(String name) {
        return Models.find(folder.resolve(name).toString()).checkpoint().digest();
    }

    private static double mean(List<Double> values) {
        return values.stream().mapToDouble(Double::doubleValue).average().orElseThrow();
    }
}
