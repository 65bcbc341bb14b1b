package io.totostreams.streams.internal.service;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StreamsDefaultsTest {

    @ParameterizedTest
    @CsvSource({
        "model=starter, 2, 2",
        "model=starter, 16, 2",
        "model=starter, 1, 1",
        "partitions=1, 2, 1",
        "model=amazon/chronos-2, 2, 1",
        "jobs.0.model=amazon/chronos-2, 2, 1",
        "kafka.num.stream.threads=1, 2, 1",
        "kafka.num.stream.threads=3, 1, 3"
    })
    void onlyTheStarterGetsASecondStreamThreadUnasked(String setting, int cores, int threads) {
        Settings settings = Settings.of(new SettingsTree(Map.of()).set(setting));

        assertThat(StreamsDefaults.forService(settings, cores).getInt("num.stream.threads"))
                .isEqualTo(threads);
    }

    @ParameterizedTest
    @CsvSource({
        "jobs.0.interval=1s, 20",
        "jobs.0.interval=5s, 100",
        "model=starter, 100",
        "kafka.commit.interval.ms=500, 500",
        "kafka.commit.interval.ms=30000, 30000"
    })
    void onlyShortStepsGetQuickerCommitsUnasked(String setting, long millis) {
        Settings settings = Settings.of(new SettingsTree(Map.of()).set(setting));
        assertThat(StreamsDefaults.forService(settings, 2).getLong("commit.interval.ms"))
                .isEqualTo(millis);
    }
}
