package io.totostreams.cli.internal.commands;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class OutlookTest {
    private static final Instant START = Instant.parse("2026-03-02T00:00:00Z");

    @TempDir
    Path folder;

    @Test
    void aWeekAheadIsForecastInHours() throws IOException {
        List<String> rows = Outcome.run("forecast " + file(10, Duration.ofMinutes(10)) + " --ahead 7d")
                .out();

        assertThat(rows).hasSize(1 + 168);
        String[] lastNoon = rows.get(1 + 6 * 24 + 12).split(",");
        assertThat(lastNoon[1]).isEqualTo("2026-03-18T12:00:00Z");
        assertThat(Double.parseDouble(lastNoon[7])).isCloseTo(150, within(5.0));
    }

    @Test
    void aFileThatIsTooShortOrTooCoarseIsToldSo() throws IOException {
        assertThat(Outcome.run("forecast " + file(2, Duration.ofMinutes(10)) + " --ahead 7d")
                        .err())
                .singleElement()
                .asString()
                .contains("needs 3 days of history");
        assertThat(Outcome.run("forecast " + file(100, Duration.ofDays(1)) + " --ahead 7d")
                        .err())
                .singleElement()
                .asString()
                .contains("set a longer horizon instead");
    }

    @Test
    void optionsThatCannotDoWhatTheySayAreRefused() throws IOException {
        String forecast = "forecast " + file(5, Duration.ofHours(1));
        Path calendar = Files.writeString(folder.resolve("test.ics"), """
                BEGIN:VCALENDAR
                BEGIN:VEVENT
                UID:1
                DTSTART:20260302T000000Z
                DTEND:20260309T000000Z
                END:VEVENT
                END:VCALENDAR
                """);

        Map.of(
                        " --ahead 7d --horizon 5", "give one of them",
                        " --ahead 2h --interval 13h", "steps of 12 hours or less",
                        " --exclude weekend", "'weekend' is a built-in covariate")
                .forEach((options, cause) -> assertThat(
                                Outcome.run(forecast + options).err())
                        .singleElement()
                        .asString()
                        .contains(cause));
        assertThat(Outcome.run(forecast + " --exclude test --calendar " + calendar)
                        .err())
                .singleElement()
                .asString()
                .contains("because --exclude test covers them all");
    }

    private Path file(int days, Duration step) throws IOException {
        Random random = new Random(1);
        return Files.write(
                folder.resolve("m.csv"),
                LongStream.range(0, Duration.ofDays(days).dividedBy(step))
                        .mapToObj(step::multipliedBy)
                        .map(time -> START.plus(time) + ","
                                + (100 - 50 * Math.cos(Math.PI * time.toMinutes() / 720) + random.nextGaussian()))
                        .toList());
    }
}
