package io.totostreams.files.internal.report;

import io.totostreams.schemas.internal.records.AlertRecord;
import java.io.PrintWriter;
import java.time.Instant;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Collects alerts, and prints a row for each in the order in which they fired. One that rose to a page has the time of
 * that.
 */
public final class AlertCsv {
    /** What the start and the end of one alert have in common. */
    private record AlertKey(String job, String series, String kind, Instant startedAt) {}

    private final Map<AlertKey, AlertRecord> fired = new LinkedHashMap<>();
    private final Map<AlertKey, AlertRecord> resolved = new HashMap<>();

    /** {@code series} is the name to print. */
    public void add(String series, AlertRecord alert) {
        (alert.firing() ? fired : resolved)
                .put(new AlertKey(alert.subject().job(), series, alert.kind(), alert.startedAt()), alert);
    }

    /** Such as {@code 5, of which 2 page}. */
    public String count() {
        return fired.size() + ", of which "
                + fired.values().stream().filter(AlertRecord::pages).count() + " page";
    }

    public void print(PrintWriter out) {
        out.print(
                "timestamp,series,kind,value,low,median,high,resolved,job,summary,severity,normalLow,normalHigh,worst,resolution,incident\n");
        fired.entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.comparing(AlertRecord::timestamp)
                        .thenComparing(alert -> alert.subject().series())))
                .forEach(entry -> out.print(row(entry.getKey(), entry.getValue()) + "\n"));
    }

    private String row(AlertKey key, AlertRecord alert) {
        AlertRecord.Range range = alert.expected();
        AlertRecord end = resolved.get(key);
        return String.join(
                ",",
                alert.timestamp().toString(),
                CsvCells.text(key.series()),
                alert.kind(),
                number(alert.value()),
                range == null
                        ? ",,"
                        : DoubleStream.of(range.low(), range.median(), range.high())
                                .mapToObj(CsvCells::number)
                                .collect(Collectors.joining(",")),
                end == null ? "" : end.timestamp().toString(),
                CsvCells.text(key.job()),
                CsvCells.text(alert.summary()),
                Objects.toString(alert.severity(), ""),
                number(alert.extent().normalLow()),
                number(alert.extent().normalHigh()),
                number((end == null ? alert : end).extent().worst()),
                end == null ? "" : Objects.toString(end.resolution(), ""),
                Objects.toString(alert.incident(), ""));
    }

    private static String number(@Nullable Double value) {
        return value == null ? "" : CsvCells.number(value);
    }
}
