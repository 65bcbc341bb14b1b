package io.totostreams.streams.internal.calendar;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.avro.Transcoder;
import java.nio.charset.StandardCharsets;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

class CalendarFeedTest {
    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private final Settings settings =
            Settings.of(new SettingsTree(Map.of()).set("jobs.0.covariates=heat").set("input.maxCovariates=10"));
    private final CalendarFeed feed = new CalendarFeed(settings.jobs(), settings.input(), new Transcoder(), registry);

    @Test
    void keysCountWithinTheirTopicAndABadRecordLeavesWhatWasThere() {
        send("one", "k", sample("heat", 0, "1"));
        send("two", "k", sample("heat", 1, "2"));
        send("two", "gone", sample("heat", 2, "3"));
        send("two", "gone", null);
        send("two", "renamed", sample("heat", 3, "4"));
        send("two", "renamed", sample("unused", 3, "4"));
        send("one", "k", sample("heat", 0, "\"hot\""));

        assertThat(values(4)).isEqualTo("[1.0, 2.0, NaN, NaN]");
        assertThat(registry.counter("toto.covariates.rejected", "reason", "not_a_number")
                        .count())
                .isEqualTo(1);
    }

    @Test
    void pastTheLimitTheOldestMakeRoom() {
        IntStream.of(10, 9, 0, 8, 7, 6, 5, 4, 3, 2, 1).forEach(step -> send("one", null, sample("heat", step, "1")));

        assertThat(feed.calendar().size()).isEqualTo(10);
        assertThat(values(2)).isEqualTo("[NaN, 1.0]");
    }

    private String values(int steps) {
        Grid grid = new Grid(Interval.ofMillis(1), ZoneOffset.UTC);
        return Arrays.toString(new Covariates(List.of("heat"), grid, Map.of(), feed.calendar())
                .read(List.of("m"), 0, steps)
                .get(0)
                .values());
    }

    private static String sample(String name, int millis, String value) {
        return "{\"name\":\"%s\",\"start\":%d,\"value\":%s}".formatted(name, millis, value);
    }

    private void send(String topic, String key, String json) {
        feed.accept(new ConsumerRecord<>(
                topic,
                0,
                0,
                key == null ? null : key.getBytes(StandardCharsets.UTF_8),
                json == null ? null : json.getBytes(StandardCharsets.UTF_8)));
    }
}
