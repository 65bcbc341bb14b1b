package io.totostreams.streams.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class IdleJobsTest {
    @Test
    void aJobWithNoSeriesIsNamedOnce() {
        List<Job> jobs = Settings.of(
                        new SettingsTree(Map.of()).set("jobs=[{name: busy}, {name: typo, match.metric: cpu_}]"))
                .jobs();
        IdleJobs idle = new IdleJobs(jobs, "busy"::equals, new PipelineMetrics(new SimpleMeterRegistry()), 0);

        assertThat(idle.warnings(60_000, true)).isEmpty();
        assertThat(idle.warnings(120_000, true))
                .singleElement()
                .asString()
                .startsWith("the job typo has matched no series");
        assertThat(idle.warnings(240_000, true)).isEmpty();
    }

    @Test
    void theTimeThatARestoreTakesDoesNotCount() {
        IdleJobs idle = new IdleJobs(
                Settings.of(new SettingsTree(Map.of())).jobs(),
                job -> false,
                new PipelineMetrics(new SimpleMeterRegistry()),
                0);

        assertThat(idle.warnings(300_000, false)).isEmpty();
        assertThat(idle.warnings(303_000, true)).isEmpty();
        assertThat(idle.warnings(420_000, true)).hasSize(1);
    }
}
