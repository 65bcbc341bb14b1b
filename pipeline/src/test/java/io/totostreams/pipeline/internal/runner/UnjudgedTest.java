package io.totostreams.pipeline.internal.runner;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;

class UnjudgedTest {
    private final Unjudged unjudged = new Unjudged();

    @Test
    void aSeriesThatIsSparseShortOrUnfinishedIsNamedWithTheCause() {
        Verdict judged = new Verdict(null, 0.0, 2.0, 0.1, null);
        for (int i = 0; i < 50; i++) {
            add("fine", i, judged);
            add("hourly", 60 * i, Verdict.LEARNING);
            add("short", i, Verdict.LEARNING);
            add("cut", i, i < 49 ? judged : Verdict.UNFINISHED);
            add("unwatched", i, Verdict.NONE);
        }

        assertThat(unjudged.warnings())
                .satisfiesExactly(
                        hourly -> assertThat(hourly)
                                .startsWith("hourly is too sparse for steps of 1m")
                                .contains("every 60 minutes"),
                        young -> assertThat(young).startsWith("short has 50 steps, and none was judged"),
                        cut -> assertThat(cut).startsWith("cut has an unfinished last step, at 1970-01-01T00:49:00Z"));
    }

    private void add(String series, int minute, Verdict verdict) {
        unjudged.add(new ClosedStep(
                new Subject("web", series, series, Map.of()),
                Instant.ofEpochSecond(60L * minute),
                60_000,
                1,
                false,
                null,
                0,
                null,
                verdict));
    }
}
