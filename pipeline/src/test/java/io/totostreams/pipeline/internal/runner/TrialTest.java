package io.totostreams.pipeline.internal.runner;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.stats.Stats;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class TrialTest {
    private static final Grid GRID = new Grid(Interval.parse("1h"), ZoneOffset.UTC);

    /** Seasonal naive is off by 24 at every step. */
    private static final SteppedSeries RAMP = SteppedSeries.of(Stats.map(200, step -> step), 0);

    @Test
    void theMostAccurateWinsUnlessACheaperOneIsAsGood() {
        Trial large = trial("large", 1, 500);

        assertThat(Trial.recommend(List.of(trial("small", 1.25, 1), large)))
                .isEqualTo("Use large: its loss is 20.0% below that of the next best, small.");
        assertThat(Trial.recommend(List.of(large, trial("small", 1.01, 2), trial("poor", 3, 1))))
                .isEqualTo("Use small: it is within 2% of the most accurate, large, and 250.0 times as fast.");
    }

    @Test
    void aWinnerThatLosesToSeasonalNaiveSaysSo() {
        assertThat(Trial.recommend(List.of(trial("only", 100, 1))))
                .endsWith("does not beat repeating the last season.");
    }

    /** Its range holds four of every five values, and its loss is in proportion to {@code error}. */
    private static Trial trial(String model, double error, double millis) {
        double[][] deciles = new double[9][];
        Arrays.setAll(
                deciles, level -> Stats.map(10, step -> 100 + step + error * (level - 4 + (step % 5 == 0 ? 5 : 0))));
        Scores scores = new Scores();
        scores.of("ramp", () -> new Score(RAMP, GRID, 24)).add(100, deciles);
        return new Trial(model, scores, millis, 0);
    }
}
