package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Deltas that say which stretch of time they cover, as OTLP's do. */
class DeltaSharesTest {
    private final Rig rig = new Rig("jobs=[{interval: 1m, context: 256, horizon: 8}]");

    @ParameterizedTest
    @CsvSource({"10050, 0", "60000, 0", "60000, 41000", "61000, 5", "300000, 130000"})
    void aConstantRateGivesConstantStepsAsTheyClose(long periodMillis, long phaseMillis) {
        long start = Rig.START + phaseMillis;
        rig.now = start;
        rig.restart();
        for (; start < Rig.START + 90 * 60_000; start += periodMillis) {
            rig.live(start + periodMillis - rig.now);
            rig.send(0, "sent", Kind.DELTA, new Reading(start + periodMillis, 0, periodMillis / 1000.0, start));
        }

        assertThat(rig.history).hasSizeGreaterThan(84).noneMatch(ClosedStep::correction);
        assertThat(rig.history.subList(1, rig.history.size()))
                .allSatisfy(step -> assertThat(step.value()).isCloseTo(60, within(1e-6)));
        assertThat(rig.closedMinutes().get(0)).isEqualTo(phaseMillis / 60_000);
    }

    @ParameterizedTest
    @CsvSource({"10050, 0", "60000, 0", "45000, 41000"})
    void soDoesARateOfIt(long periodMillis, long phaseMillis) {
        rig.start(
                "derived=[{name: all, expr: 'sum(rate(sent[1m]))'}]",
                "jobs=[{match: {metric: all}, context: 256, horizon: 8}]");
        for (long start = Rig.START + phaseMillis; start < Rig.START + 90 * 60_000; start += periodMillis) {
            // The rate doubles with the first reading that starts after an hour.
            double rate = start < Rig.START + 3_600_000 ? 1 : 2;
            rig.send(0, "sent", Kind.DELTA, new Reading(start + periodMillis, 0, rate * periodMillis / 1000, start));
            rig.work();
        }

        assertThat(rig.history)
                .filteredOn(step -> periodMillis == 60_000 || !Set.of(60L, 61L).contains(Rig.minute(step.timestamp())))
                .hasSizeGreaterThan(82)
                .allSatisfy(step ->
                        assertThat(step.value()).isCloseTo(Rig.minute(step.timestamp()) < 60 ? 1 : 2, within(1e-6)));
    }

    @Test
    void anyOrderRepeatsAndRestartsGiveTheSameSteps() {
        List<Reading> readings = new ArrayList<>();
        for (long start = Rig.START; start < Rig.START + 20 * 60_000; start += 25_000) {
            readings.addAll(Collections.nCopies(2, new Reading(start + 25_000, 0, 25, start)));
        }
        Collections.shuffle(readings, new Random(1));
        for (int i = 0; i < readings.size(); i++) {
            rig.send(0, "sent", Kind.DELTA, readings.get(i));
            if (i % 10 == 0) {
                rig.restart();
            }
        }
        rig.waitQuietly(100_000);

        assertThat(rig.history)
                .hasSize(20)
                .allSatisfy(step -> assertThat(step.value()).isCloseTo(60, within(1e-6)));
    }
}
