package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.files.internal.read.Sheet.Row;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the CSV with which InfluxDB answers a Flux query: tables one after another, each of which may have a header of
 * its own.
 */
final class InfluxTables {
    private static final Logger LOG = LoggerFactory.getLogger(InfluxTables.class);
    private static final Set<String> BUILT_IN_COLUMNS =
            Set.of("", "result", "table", "_start", "_stop", "_time", "_value", "_field", "_measurement");
    private static final int ANNOTATION_ROWS = 4;

    private InfluxTables() {}

    static boolean areIn(List<Row> rows) {
        return rows.stream().limit(ANNOTATION_ROWS + 1).anyMatch(InfluxTables::isHeader);
    }

    /** Series get the names that the same points get on a stream. */
    static Sheet sheet(Path file, List<Row> rows) {
        List<Sheet.Point> points = new ArrayList<>();
        Set<String> ofText = new TreeSet<>();
        List<String> header = List.of();
        List<String> types = List.of();
        for (Row row : rows) {
            if (row.cell(0).startsWith("#")) {
                types = row.cell(0).equals("#datatype") ? List.of(row.cells()) : types;
            } else if (isHeader(row)) {
                header = List.of(row.cells());
            } else {
                read(row, header, types, points, ofText);
            }
        }
        if (!ofText.isEmpty()) {
            LOG.warn("{}: these hold no numbers, and are left out: {}", file, Sheet.abbreviate(ofText));
        }
        return Sheet.ofPoints(file, points);
    }

    /** As Telegraf's points are named. */
    static String name(String measurement, String field, Map<String, String> tags) {
        String metric = field.equals("value") || field.isEmpty()
                ? measurement
                : measurement.isEmpty() ? field : measurement + "_" + field;
        return SeriesId.of(metric.isEmpty() ? "value" : metric, tags).key();
    }

    /** A table that was pivoted has no {@code _value}, and a column for each field. */
    private static void read(
            Row row, List<String> header, List<String> types, List<Sheet.Point> points, Set<String> ofText) {
        Map<String, String> cells = new HashMap<>();
        Map<String, String> tags = new HashMap<>();
        Map<String, String> fields = new LinkedHashMap<>();
        for (int column = 0; column < header.size(); column++) {
            String name = header.get(column);
            String cell = row.cell(column);
            boolean numeric = column < types.size()
                    ? types.get(column).matches("double|long|unsignedLong")
                    : Numbers.isNumber(cell);
            if (BUILT_IN_COLUMNS.contains(name)) {
                cells.put(name, cell);
            } else if (numeric && !header.contains("_value")) {
                fields.put(name, cell);
            } else {
                tags.put(name, cell);
            }
        }
        tags.values().removeIf(String::isEmpty);
        if (cells.containsKey("_value")) {
            fields.put(cells.getOrDefault("_field", ""), cells.get("_value"));
        }
        fields.forEach((field, value) -> {
            String name = name(cells.getOrDefault("_measurement", ""), field, tags);
            if (Numbers.isNumber(value) || Numbers.isMissing(value)) {
                points.add(new Sheet.Point(row.line(), cells.getOrDefault("_time", ""), name, value));
            } else {
                ofText.add(name);
            }
        });
    }

    private static boolean isHeader(Row row) {
        return List.of(row.cells()).containsAll(List.of("result", "table", "_time"));
    }
}
