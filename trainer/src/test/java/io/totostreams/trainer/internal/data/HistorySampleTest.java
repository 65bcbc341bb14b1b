package io.totostreams.trainer.internal.data;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HistorySampleTest {
    private static final long DAY = Duration.ofDays(1).toMillis();
    private static final Job JOB = Settings.of(new SettingsTree(Map.of()).set("jobs=[{name: j, groupBy: [host]}]"))
            .jobs()
            .get(0);

    @Test
    void keepsWholeGroupsAndOnlyTheirNewestSteps() {
        HistorySample sample = new HistorySample(JOB, 50, 7, 1);
        for (int day = 0; day < 400; day++) {
            for (int host = 0; host < Math.min(day, 100); host++) {
                for (String metric : List.of("cpu", "memory")) {
                    sample.add(SeriesId.of(metric, Map.of("host", "h" + host)), day * DAY, DAY, day);
                }
            }
        }

        assertThat(sample.groups())
                .hasSize(3)
                .allSatisfy(group -> assertThat(group.series().values())
                        .hasSize(2)
                        .allSatisfy(series -> assertThat(series.steps())
                                .hasSize(50)
                                .startsWith(350)
                                .endsWith(399)));
    }

    @Test
    void correctionsWinAndGapsStayEmpty() {
        HistorySample sample = new HistorySample(JOB, 4, 7, 1);
        double[][] dayAndValue = {{0, 1}, {1, 1}, {2, 1}, {3, 1}, {5, 1}, {3, 9}, {0, 9}};
        // A day on which the clocks change is still a day.
        Arrays.stream(dayAndValue)
                .forEach(step -> sample.add(SeriesId.parse("m"), (long) step[0] * DAY, DAY * 23 / 24, step[1]));

        assertThat(Arrays.toString(sample.groups().get(0).series().get("m").read(0, 6)))
                .isEqualTo("[NaN, NaN, 1.0, 9.0, NaN, 1.0]");
    }
}
