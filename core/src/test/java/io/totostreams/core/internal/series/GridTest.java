package io.totostreams.core.internal.series;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GridTest {
    @ParameterizedTest
    @CsvSource({
        "300s, UTC, 2026-03-01T12:04:59.999Z, 2026-03-01T12:00:00Z, 2026-03-01T12:05:00Z",
        "1h, UTC, 1969-12-31T23:30:00Z, 1969-12-31T23:00:00Z, 1970-01-01T00:00:00Z",
        "1d, Europe/Paris, 2026-03-29T12:00:00Z, 2026-03-28T23:00:00Z, 2026-03-29T22:00:00Z",
        "1w, UTC, 2026-03-01T12:00:00Z, 2026-02-23T00:00:00Z, 2026-03-02T00:00:00Z",
        "1mo, America/New_York, 2026-03-01T03:00:00Z, 2026-02-01T05:00:00Z, 2026-03-01T05:00:00Z",
        "3mo, UTC, 1965-05-20T00:00:00Z, 1965-04-01T00:00:00Z, 1965-07-01T00:00:00Z"
    })
    void findsTheStepThatHoldsATime(String interval, ZoneId zone, Instant time, Instant start, Instant end) {
        Grid grid = new Grid(Interval.parse(interval), zone);

        long step = grid.step(time.toEpochMilli());

        assertThat(grid.start(step)).isEqualTo(start);
        assertThat(grid.start(step + 1)).isEqualTo(end);
    }

    @ParameterizedTest
    @CsvSource({
        "0 61 119 180 241 299, 1m",
        "600 0 300 300 1500 1800, 5m",
        "0 7 14 21, 7s",
        "0 86400 169200 255600, 1d",
        "0 2678400 5097600 7776000, 1mo",
        "0 3 40 57 101 190 197 260, 1m"
    })
    void infersTheIntervalThroughJitterGapsAndDisorder(String seconds, String expected) {
        long[] times = Arrays.stream(seconds.split(" "))
                .mapToLong(s -> 1000 * Long.parseLong(s))
                .toArray();

        assertThat(new IntervalInference().add(times).result()).contains(Interval.parse(expected));
    }

    @ParameterizedTest
    @CsvSource({"MEAN, 4", "SUM, 12", "MIN, 1", "MAX, 8", "LAST, 3"})
    void combinesThePointsOfAStepAndMasksAnEmptyOne(Aggregation aggregation, double expected) {
        RawSeries raw = new RawSeries("s", new long[] {10, 35, 19, 12, 0}, new double[] {8, 7, 3, 1, 9});

        SteppedSeries series = SteppedSeries.of(raw, new Grid(Interval.ofMillis(10), ZoneOffset.UTC), aggregation);

        assertThat(series.read(0, 4)).containsExactly(9, expected, Double.NaN, 7);
    }
}
