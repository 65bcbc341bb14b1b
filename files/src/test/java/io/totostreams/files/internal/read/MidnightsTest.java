package io.totostreams.files.internal.read;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import java.time.Period;
import java.time.ZonedDateTime;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MidnightsTest {
    @ParameterizedTest
    @CsvSource({
        "2025-01-05T00:00Z, P1W, 1w",
        "2025-01-02T00:00Z, P2W, 2w",
        "2020-02-01T00:00Z, P3M, 3mo",
        "2001-04-01T00:00Z, P1Y, 1y",
        "2025-01-01T09:30Z, P1D, 1d",
        "2025-01-01T00:00+09:00, P1M, 1mo",
        "2025-03-01T00:00+01:00[Europe/Paris], P1D, 1d",
        "2025-01-05T00:00-05:00[America/New_York], P1W, 1w"
    })
    void stepsContinueTheFilesOwnTimes(ZonedDateTime first, Period period, String interval) {
        LongUnaryOperator time =
                row -> first.plus(period.multipliedBy((int) row)).toInstant().toEpochMilli();
        Grid grid = Midnights.grid(
                Interval.parse(interval), LongStream.range(0, 60).map(time).toArray());

        for (int row = 0; row < 70; row++) {
            assertThat(grid.startMillis(grid.step(time.applyAsLong(0)) + row)).isEqualTo(time.applyAsLong(row));
        }
    }
}
