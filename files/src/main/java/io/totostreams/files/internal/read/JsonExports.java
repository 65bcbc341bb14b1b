package io.totostreams.files.internal.read;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.files.internal.read.Sheet.Row;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads the JSON with which Prometheus, InfluxDB, CloudWatch and Cost Explorer answer a query, and any list of flat
 * objects.
 */
final class JsonExports {
    private static final Logger LOG = LoggerFactory.getLogger(JsonExports.class);
    private static final ObjectMapper JSON =
            new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);
    private static final Pattern START = Pattern.compile("\\s*(\\[\\s*)?\\{\\s*\"");

    private final Path file;
    private final List<Sheet.Point> points = new ArrayList<>();

    private JsonExports(Path file) {
        this.file = file;
    }

    static boolean isJson(String text) {
        return START.matcher(text).lookingAt();
    }

    /** The text may hold several answers, or an object on each line. */
    static Sheet sheet(Path file, String text) {
        List<JsonNode> objects;
        try (MappingIterator<JsonNode> values = JSON.readerFor(JsonNode.class).readValues(text)) {
            objects = values.readAll();
        } catch (IOException e) {
            throw new BadInputException(
                    file + " is not valid JSON: "
                            + (e instanceof JacksonException fault ? fault.getOriginalMessage() : e.getMessage()),
                    e);
        }
        JsonExports exports = new JsonExports(file);
        if (!exports.read(objects.get(0))) {
            return ofFlatObjects(file, objects);
        }
        for (JsonNode other : objects.subList(1, objects.size())) {
            if (!exports.read(other)) {
                throw new BadInputException(file + " holds answers of different kinds");
            }
        }
        return Sheet.ofPoints(file, exports.points);
    }

    /** Returns whether it is an answer that we know. */
    private boolean read(JsonNode answer) {
        if (answer.path("status").asText().equals("error") && answer.has("error")) {
            throw new BadInputException(file + " is an error from Prometheus: "
                    + answer.path("error").asText());
        } else if (answer.path("data").has("resultType")) {
            prometheus(answer.path("data"));
            answer.path("warnings")
                    .forEach(warning -> LOG.warn("{}: Prometheus warned: {}", file, Quoting.oneLine(warning.asText())));
        } else if (answer.path("results").isArray()) {
            answer.path("results").forEach(this::influx);
        } else if (answer.has("MetricDataResults")) {
            answer.path("MetricDataResults").forEach(this::cloudWatch);
        } else if (answer.has("ResultsByTime")) {
            answer.path("ResultsByTime").forEach(this::costExplorer);
        } else {
            return false;
        }
        if (answer.hasNonNull("NextToken") || answer.hasNonNull("NextPageToken")) {
            LOG.warn("{} is one page of a longer answer; add the others after it", file);
        }
        return true;
    }

    private void prometheus(JsonNode data) {
        if (!data.path("resultType").asText().equals("matrix")) {
            throw new BadInputException(
                    file + " is Prometheus's answer for one instant; save that of /api/v1/query_range instead");
        }
        for (JsonNode series : data.path("result")) {
            Map<String, String> labels = texts(series.path("metric"));
            String name = SeriesId.of(Objects.requireNonNullElse(labels.remove("__name__"), "value"), labels)
                    .key();
            series.path("values").forEach(sample -> add(sample.path(0), name, sample.path(1)));
            if (series.has("histograms")) {
                LOG.warn("{}: the native histograms of {} are left out", file, name);
            }
        }
    }

    private void influx(JsonNode result) {
        if (result.has("error")) {
            throw new BadInputException(
                    file + " is an error from InfluxDB: " + result.path("error").asText());
        }
        for (JsonNode series : result.path("series")) {
            List<String> columns =
                    series.path("columns").valueStream().map(JsonNode::asText).toList();
            for (JsonNode row : series.path("values")) {
                // Tags that the query did not group by come as columns of text.
                Map<String, String> tags = texts(series.path("tags"));
                IntStream.range(1, columns.size())
                        .filter(column -> row.path(column).isTextual())
                        .forEach(column ->
                                tags.put(columns.get(column), row.path(column).asText()));
                IntStream.range(1, columns.size())
                        .filter(column -> row.path(column).isNumber())
                        .forEach(column -> add(
                                row.path(0),
                                InfluxTables.name(series.path("name").asText(), columns.get(column), tags),
                                row.path(column)));
            }
        }
    }

    private void cloudWatch(JsonNode series) {
        String name = series.path("Label").asText(series.path("Id").asText());
        IntStream.range(0, series.path("Values").size())
                .forEach(i -> add(
                        series.path("Timestamps").path(i),
                        name,
                        series.path("Values").path(i)));
    }

    private void costExplorer(JsonNode period) {
        JsonNode start = period.path("TimePeriod").path("Start");
        period.path("Total").forEachEntry((metric, cost) -> add(start, metric, cost.path("Amount")));
        for (JsonNode group : period.path("Groups")) {
            String key = group.path("Keys").valueStream().map(JsonNode::asText).collect(Collectors.joining("/"));
            JsonNode metrics = group.path("Metrics");
            metrics.forEachEntry(
                    (metric, cost) -> add(start, metrics.size() == 1 ? key : key + "/" + metric, cost.path("Amount")));
        }
    }

    /** In messages, a point's place in the answer stands for its line. */
    private void add(JsonNode time, String series, JsonNode value) {
        points.add(new Sheet.Point(points.size() + 1L, cell(time), series, cell(value)));
    }

    /** Each key is a column, and so is each key of an object inside, as the tags of our own points are. */
    private static Sheet ofFlatObjects(Path file, List<JsonNode> objects) {
        List<Map<String, String>> flat =
                objects.stream().map(JsonExports::texts).toList();
        String[] header = flat.stream()
                .flatMap(object -> object.keySet().stream())
                .distinct()
                .toArray(String[]::new);
        List<Row> rows = IntStream.range(0, flat.size())
                .mapToObj(i -> new Row(
                        i + 1L,
                        Arrays.stream(header)
                                .map(key -> flat.get(i).getOrDefault(key, ""))
                                .toArray(String[]::new)))
                .toList();
        if (rows.stream().noneMatch(Row::isData)) {
            throw new BadInputException(
                    file
                            + " is JSON, but neither an answer of Prometheus, InfluxDB, CloudWatch or Cost Explorer, nor a list of objects that each have a time and a number");
        }
        return new Sheet(file, ',', List.of(header), rows);
    }

    private static Map<String, String> texts(JsonNode object) {
        Map<String, String> texts = new LinkedHashMap<>();
        object.forEachEntry((key, value) -> {
            if (value.isObject()) {
                texts(value).forEach((inner, text) -> texts.put(key + "." + inner, text));
            } else {
                texts.put(key, cell(value));
            }
        });
        return texts;
    }

    private static String cell(JsonNode value) {
        return value.isNull() || value.isMissingNode()
                ? ""
                : value.isContainerNode() ? value.toString() : value.asText();
    }
}
