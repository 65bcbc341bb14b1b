package io.totostreams.trainer.internal.finetune;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.trainer.internal.data.Split;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FineTunerTest {
    private static final String TOTO2 = "toto2/interleaved";
    private static final Grid GRID = new Grid(Interval.parse("1h"), ZoneOffset.UTC);

    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {TOTO2, "toto1/patch-scaler"})
    void tuningBeatsTheBaseOnHeldBackStepsAndRecordsItsCovariates(String base) throws InterruptedException {
        Tuning plan = plan(base, "out", 25, 1, 0);
        FineTuner.run(plan, false, standing -> true);
        Architecture tuned = Models.find(plan.out().toString());

        HeldBack heldBack = new HeldBack(plan.splits(), 96, 8, Device.CPU, 1);
        List<HeldBack.Method> served = List.of(HeldBack.Method.AS_SERVED);
        List<HeldBack.Method> plain = List.of(HeldBack.Method.NONE);
        assertThat(heldBack.score(tuned, served, () -> {})
                        .get(0)
                        .lossOver(heldBack.score(plan.base(), plain, () -> {}).get(0)))
                .isLessThan(0.9);
        assertThat(tuned.dimensions().labels().covariates()).containsExactly("weekend");
        assertThat(plan.out().resolve("config.json")).content().doesNotContain("weekend");
    }

    @Test
    void chronosLearnsThroughAdaptersAndComesOutAsAnOrdinaryCheckpoint() throws InterruptedException {
        Tuning plan = plan("friends/chronos", "out", 25, 1, 0);

        FineTuner.run(plan, false, standing -> true);

        Architecture tuned = Models.find(plan.out().toString());
        HeldBack heldBack = new HeldBack(plan.splits(), 96, 8, Device.CPU, 1);
        List<HeldBack.Method> served = List.of(HeldBack.Method.AS_SERVED);
        assertThat(heldBack.score(tuned, served, () -> {})
                        .get(0)
                        .lossOver(heldBack.score(plan.base(), served, () -> {}).get(0)))
                .isLessThan(0.9);
        assertThat(tuned.checkpoint().tensors().shapes())
                .isEqualTo(plan.base().checkpoint().tensors().shapes());
    }

    @Test
    void aRunThatIsStoppedAndResumedEndsAsOneThatWasNot() throws InterruptedException {
        FineTuner.run(plan(TOTO2, "whole", 8, 1, 0), false, standing -> true);
        FineTuner.Outcome stopped =
                FineTuner.run(plan(TOTO2, "parts", 8, 1, 0), false, standing -> standing.step() < 3);
        assertThat(stopped.ending()).isEqualTo(FineTuner.Ending.INTERRUPTED);
        assertThatThrownBy(() -> FineTuner.run(plan(TOTO2, "parts", 8, 2, 0), true, standing -> true))
                .hasMessageContaining("cannot resume");

        FineTuner.run(plan(TOTO2, "parts", 8, 1, 0), true, standing -> true);

        assertThat(digest("parts")).isEqualTo(digest("whole"));
    }

    @Test
    void heldBackStepsNeverReachTheModelButTheSeedDoes() throws InterruptedException {
        FineTuner.run(plan(TOTO2, "plain", 3, 1, 0), false, standing -> true);
        FineTuner.run(plan(TOTO2, "shifted", 3, 1, 1000), false, standing -> true);
        FineTuner.run(plan(TOTO2, "seeded", 3, 2, 0), false, standing -> true);

        assertThat(digest("shifted")).isEqualTo(digest("plain")).isNotEqualTo(digest("seeded"));
    }

    @Test
    void aTimeLimitEndsTheRunAfterItsStep() throws InterruptedException {
        Tuning usual = plan(TOTO2, "out", 1000, 1, 0);
        Tuning.Effort hurried = new Tuning.Effort(1000, Duration.ZERO, 1, 1, Device.CPU, 1);

        FineTuner.Outcome outcome = FineTuner.run(
                new Tuning(usual.base(), usual.splits(), List.of(), usual.cadence(), hurried, usual.out()),
                false,
                standing -> true);

        assertThat(outcome.ending()).isEqualTo(FineTuner.Ending.TIME_LIMIT);
        assertThat(outcome.standing().step()).isEqualTo(1);
    }

    /** The last tenth of the steps is what is held back. */
    private Tuning plan(String model, String out, int steps, long seed, double shiftOfLastTenth) {
        Random random = new Random(1);
        long[] times = LongStream.range(0, 2000).map(GRID::startMillis).toArray();
        double[] values = IntStream.range(0, 2000)
                .mapToDouble(step -> 5 * Math.sin(step * Math.PI / 12)
                        + random.nextGaussian()
                        + (step < 1800 ? 0 : shiftOfLastTenth))
                .toArray();
        FileGroup group = FileGroup.of("g", GRID, Aggregation.MEAN, List.of(new RawSeries("s", times, values)))
                .with(new Covariates(List.of("weekend"), GRID, Map.of(), new Calendar()));
        Architecture base = Models.find("../forecaster/src/test/resources/" + model);
        Cadence cadence = new Cadence(base.dimensions().patchSize(), 96, 8, 8);
        Tuning.Effort effort =
                new Tuning.Effort(steps, Duration.ofHours(1), model.equals(TOTO2) ? 10 : 100, seed, Device.CPU, 1);
        return new Tuning(
                base, Split.of(List.of(group), cadence), List.of("weekend"), cadence, effort, folder.resolve(out));
    }

    private String digest(String name) {
        return Checkpoint.digest(folder.resolve(name));
    }
}
