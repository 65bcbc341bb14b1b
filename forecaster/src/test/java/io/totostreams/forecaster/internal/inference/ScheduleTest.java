package io.totostreams.forecaster.internal.inference;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.toto.GrowingContext;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ScheduleTest {
    private final Cadence cadence = new Cadence(32, 270, 48, 8);

    @Test
    void theContextGrowsFromHalfToWholeAndRestarts() {
        Schedule schedule = new Schedule("web/cpu", cadence, GrowingContext.INSTANCE);

        List<Long> patches = LongStream.range(100, 115)
                .map(patch -> 32 * patch + 5)
                .mapToObj(origin -> (origin - schedule.contextStart(origin, 0)) / 32)
                .toList();

        assertThat(patches).containsSequence(4L, 5L, 6L, 7L, 8L, 4L, 5L);
    }

    @Test
    void aYoungGroupUsesItsWholePatchesAndWaitsForTwo() {
        Schedule schedule = new Schedule("web/cpu", cadence, GrowingContext.INSTANCE);

        assertThat(schedule.originFrom(0, 1000)).isBetween(1064L, 1071L);
        assertThat(schedule.contextStart(1070, 1000)).isEqualTo(1006);
    }

    @Test
    void originsAndRebuildsAreSpreadOverSimilarNames() {
        Map<String, Long> load = IntStream.range(0, 8000)
                .mapToObj(host -> new Schedule("web/cpu{host=\"h" + host + "\"}", cadence, GrowingContext.INSTANCE))
                .collect(Collectors.groupingBy(
                        schedule -> schedule.originFrom(9600, 0) + " " + schedule.contextStart(9600, 0),
                        Collectors.counting()));

        assertThat(load).hasSize(8 * 5);
        assertThat(load.values()).allSatisfy(groups -> assertThat(groups).isBetween(150L, 250L));
    }
}
