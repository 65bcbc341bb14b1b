package io.totostreams.files.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;

/** For tests that give a table as its lines, parted by tildes. */
abstract class ReadsTables {
    @TempDir
    Path folder;

    ZoneId zone = ZoneOffset.UTC;
    String log = "";

    static String rows(String header, int count, IntFunction<String> row) {
        return IntStream.range(0, count).mapToObj(row).collect(Collectors.joining("~", header + "~", ""));
    }

    FileContent read(String lines) throws IOException {
        Path file = Files.writeString(folder.resolve("export"), lines.replace('~', '\n'));
        List<FileContent> read = new ArrayList<>();
        log = logged(() -> read.add(SeriesFile.read(
                file,
                new Spelling(null, null, null, null, null, zone),
                new SeriesFile.Wanted(List.of(), List.of(), List.of(), false))));
        return read.get(0);
    }

    static String logged(Runnable action) {
        ByteArrayOutputStream log = new ByteArrayOutputStream();
        PrintStream console = System.err;
        System.setErr(new PrintStream(log, true, UTF_8));
        try {
            action.run();
        } finally {
            System.setErr(console);
        }
        return log.toString(UTF_8);
    }

    static String points(FileContent content) {
        return content.series().stream()
                .map(series -> IntStream.range(0, series.values().length)
                        .mapToObj(i -> Instant.ofEpochMilli(series.epochMillis()[i])
                                        .toString()
                                        .substring(8, 16) + " " + series.values()[i])
                        .sorted()
                        .collect(Collectors.joining(", ")))
                .collect(Collectors.joining(" / "));
    }
}
