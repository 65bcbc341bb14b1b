package io.totostreams.pipeline.internal.seasonal;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.pipeline.internal.series.BucketGrid;
import java.time.Instant;
import java.time.ZoneId;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FitCutoffTest {

    @ParameterizedTest
    @CsvSource({
        "1m, UTC, 2026-03-10T00:00:00Z, 2026-03-09T21:00:00Z",
        "1m, UTC, 2026-03-10T02:59:00Z, 2026-03-09T21:00:00Z",
        "1m, UTC, 2026-03-10T03:00:00Z, 2026-03-10T00:00:00Z",
        "1m, UTC, 2026-03-10T23:59:00Z, 2026-03-10T00:00:00Z",
        "5m, UTC, 2026-03-10T00:00:00Z, 2026-03-10T00:00:00Z",
        "1m, Europe/Paris, 2026-03-29T00:59:00Z, 2026-03-28T20:00:00Z",
        "1m, Europe/Paris, 2026-03-29T01:00:00Z, 2026-03-28T23:00:00Z"
    })
    void aStepReadsTheHistoryUpToItsCutoffsEnd(String interval, ZoneId zone, Instant step, Instant end) {
        BucketGrid grid = BucketGrid.of(Interval.parse(interval)).orElseThrow();

        FitCutoff cutoff = FitCutoff.at(new LocalDays(grid, zone, 0), step.toEpochMilli() / grid.stepMillis());

        assertThat(Instant.ofEpochMilli(cutoff.endMillis())).isEqualTo(end);
    }

    @ParameterizedTest
    @CsvSource({
        "2026-03-27T23:00:00Z, 2026-03-28T01:45:00Z",
        "2026-03-28T23:00:00Z, 2026-03-29T00:45:00Z",
        "2026-03-29T12:00:00Z, 2026-03-29T21:45:00Z"
    })
    void theLastTurnIsBeforeTheCutoffIsNeededEvenWhenClocksGoForward(Instant now, Instant lastTurn) {
        BucketGrid grid = BucketGrid.of(Interval.parse("1m")).orElseThrow();
        FitCutoff next = FitCutoff.at(new LocalDays(grid, ZoneId.of("Europe/Paris"), 0), now.toEpochMilli() / 60_000)
                .next();
        assertThat(Instant.ofEpochMilli(next.stepOfTurn(1) * 60_000)).isEqualTo(lastTurn);
    }
}
