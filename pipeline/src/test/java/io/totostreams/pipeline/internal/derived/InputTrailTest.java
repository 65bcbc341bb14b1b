package io.totostreams.pipeline.internal.derived;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import java.time.ZoneOffset;
import org.junit.jupiter.api.Test;

/**
 * The edges of a series, where Prometheus's formula for a rate does more than divide. Readings come every 15 seconds.
 */
class InputTrailTest {
    private static final Grid MINUTES = new Grid(Interval.parse("1m"), ZoneOffset.UTC);

    @Test
    void theLastReadingOfAnInputThatHasEndedGivesNoIncreaseByItself() {
        InputTrail trail = trail(5, 100, 130, 160, 190, 220);
        assertThat(trail.increase(60_000, 120_000)).isPresent();

        assertThat(trail.then(Reading.of(80_000, Double.NaN), MINUTES).increase(60_000, 120_000))
                .isEmpty();
    }

    @Test
    void aNewCounterIsExtendedBackToZeroAndNoFurther() {
        // It grows by 2 a second, so it stood at zero 12 seconds before its first reading, and is extended 5 seconds
        // on.
        assertThat(trail(40, 24, 54).increase(0, 60_000).orElseThrow()).isCloseTo(2 * (12 + 15 + 5), within(1e-9));
    }

    private static InputTrail trail(int firstSecond, double... values) {
        InputTrail trail =
                InputTrail.start(SeriesId.parse("c"), false, Reading.of(1000L * firstSecond, values[0]), MINUTES);
        for (int i = 1; i < values.length; i++) {
            trail = trail.then(Reading.of(1000L * firstSecond + 15_000L * i, values[i]), MINUTES);
        }
        return trail;
    }
}
