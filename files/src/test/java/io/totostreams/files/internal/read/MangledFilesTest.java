package io.totostreams.files.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.contentOf;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Whatever has happened to a file, it is read or refused with a cause. */
@Execution(ExecutionMode.CONCURRENT)
class MangledFilesTest {
    private static final String SPLINTERS = "\"',;:=-+./\\ \t\r\n{}[]&*!%#0199eTZ\0é";

    @TempDir
    Path folder;

    static Stream<Arguments> files() {
        Consumer<Path> csv = file -> SeriesFile.read(
                file,
                new Spelling(null, null, null, null, null, ZoneOffset.UTC),
                new SeriesFile.Wanted(List.of(), List.of(), List.of(), false));
        Consumer<Path> ics = file -> IcsFile.read(file, ZoneOffset.UTC, Instant.parse("2027-01-01T00:00:00Z"));
        Consumer<Path> yaml =
                file -> Settings.of(new SettingsTree(Map.of()).load(contentOf(file.toFile(), UTF_8), "file"));
        return Stream.of(
                Arguments.of(
                        "time,a,\"b{x=\"\"y\"\"}\"\n2026-03-01T12:00:00+01:00,1.5,NA\n2026-03-01T12:01:00+01:00,2e3,4%\n",
                        csv),
                Arguments.of(
                        "Title\n\nday;name;value\n31.01.2026 1:00 PM;a;1.234,5\n1 Feb 2026;b;7\n1772366400;a;(2)\n",
                        csv),
                Arguments.of(",a,,b\nDate,x,y,x\nTotal,1,2,3\n46023.5,1 GiB,2K,3 ms\n46024.5,9 MiB,20,1 s\n", csv),
                Arguments.of("n,2026-Q1,2026-Q2,2026-W40\na,1,2,3\nTotal,1,2,3\n", csv),
                Arguments.of(
                        "#datatype,a,long,t,double\n,result,table,_time,_value\n,,0,2026-01-01T00:00:00Z,1\n", csv),
                Arguments.of(
                        "{\"data\":{\"resultType\":\"matrix\",\"result\":[{\"metric\":{\"a\":\"b\"},\"values\":[[1767225600,\"1\"]]}]}}",
                        csv),
                Arguments.of("""
BEGIN:VCALENDAR
BEGIN:VEVENT
UID:1
DTSTART;TZID=Europe/Paris:20261101T090000
DURATION:PT1H
RRULE:FREQ=WEEKLY;INTERVAL=2;BYDAY=MO,TU
EXDATE:20261109T080000Z
END:VEVENT
END:VCALENDAR
""", ics),
                Arguments.of("""
input: {topics: [a, "b*"], timeUnit: 10ms, formats: {a: influx}}
schemaRegistry: {url: "http://u:p@host:1/x"}
memoryBudget: ${X:-1.5GiB}
jobs:
- &j {name: a, interval: 1w, timeZone: Europe/Paris, bounds: {min: 1e3}, grace: 5s}
- {<<: *j, name: b}
""", yaml));
    }

    @ParameterizedTest(name = "{index}")
    @MethodSource("files")
    @Timeout(60)
    void isReadOrRefused(String original, Consumer<Path> reader) throws IOException {
        Random random = new Random(9);
        int refused = 0;
        for (int i = 0; i < 1500; i++) {
            StringBuilder text = new StringBuilder(original);
            for (int edits = random.nextInt(1, 4); edits > 0; edits--) {
                int at = random.nextInt(text.length());
                text.replace(
                        at,
                        at + random.nextInt(3),
                        String.valueOf(SPLINTERS.charAt(random.nextInt(SPLINTERS.length())))
                                .repeat(random.nextInt(10) == 0 ? 20 : random.nextInt(2)));
            }
            Path file = Files.writeString(folder.resolve("file"), text);
            Throwable thrown = catchThrowable(() -> reader.accept(file));
            if (thrown != null) {
                assertThat(thrown).as(text.toString()).isInstanceOf(BadInputException.class);
                refused++;
            }
        }
        assertThat(refused).isBetween(100, 1499);
    }
}
