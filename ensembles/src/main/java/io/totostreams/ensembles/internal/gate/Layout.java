package io.totostreams.ensembles.internal.gate;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.core.internal.io.JsonFiles;
import io.totostreams.ensembles.internal.features.Features;
import io.totostreams.model.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What a bundle's small files say: the columns that its boosters index, and the members that they weigh. */
public record Layout(List<String> columns, Map<String, List<String>> categories, List<String> members) {
    public static final String COLUMNS_FILE = "feature_columns.json";
    public static final String TYPES_FILE = "feature_types.json";
    public static final String CATEGORIES_FILE = "categories.json";
    public static final String MEMBERS_FILE = "models.json";

    private static final List<String> CATEGORICAL = List.of("freq", "domain");

    /** What a row holds beside the series' own features. */
    public record Scalars(String frequency, @Nullable String domain, int season, int horizon, int variates) {}

    /** For a gate on all our features. */
    public static Layout of(List<String> frequencies, List<String> domains, List<String> members) {
        List<String> columns = Stream.of(
                        Features.NAMES, List.of("seasonality", "prediction_length", "num_variates"), CATEGORICAL)
                .flatMap(List::stream)
                .toList();
        return new Layout(columns, new TreeMap<>(Map.of("freq", frequencies, "domain", domains)), members);
    }

    public static Layout read(Path folder) {
        JsonNode vocabularies = JsonFiles.read(folder.resolve(CATEGORIES_FILE));
        List<String> columns = names(folder.resolve(COLUMNS_FILE), JsonFiles.read(folder.resolve(COLUMNS_FILE)));
        Map<String, List<String>> categories = new TreeMap<>();
        CATEGORICAL.stream()
                .filter(columns::contains)
                .forEach(column -> categories.put(
                        column, names(folder.resolve(CATEGORIES_FILE + ": " + column), vocabularies.path(column))));
        Layout layout = new Layout(
                columns, categories, names(folder.resolve(MEMBERS_FILE), JsonFiles.read(folder.resolve(MEMBERS_FILE))));
        Path types = folder.resolve(TYPES_FILE);
        if (Files.exists(types)
                && !JsonFiles.read(types)
                        .valueStream()
                        .map(type -> type.asText().equals("c") ? "c" : "q")
                        .toList()
                        .equals(layout.types())) {
            throw new BadInputException(types + " disagrees with " + COLUMNS_FILE + ": it needs a type for each of "
                    + columns.size() + " columns, and c for freq and domain alone");
        }
        return layout;
    }

    public void write(Path folder) {
        Map.of(COLUMNS_FILE, columns, TYPES_FILE, types(), CATEGORIES_FILE, categories, MEMBERS_FILE, members)
                .forEach((file, value) -> JsonFiles.write(folder.resolve(file), value));
    }

    /** As XGBoost names them. */
    public List<String> types() {
        return columns.stream()
                .map(column -> categories.containsKey(column) ? "c" : "q")
                .toList();
    }

    /** A feature that is absent, and a category that is unknown, are NaN. */
    public float[] row(Map<String, Double> features, Scalars scalars) {
        float[] row = new float[columns.size()];
        for (int i = 0; i < row.length; i++) {
            row[i] = switch (columns.get(i)) {
                case "seasonality" -> scalars.season();
                case "prediction_length" -> scalars.horizon();
                case "num_variates" -> scalars.variates();
                case "freq" -> code("freq", scalars.frequency());
                case "domain" -> code("domain", scalars.domain());
                default -> features.getOrDefault(columns.get(i), Double.NaN).floatValue();
            };
            // XGBoost refuses infinities.
            row[i] = Math.max(-Float.MAX_VALUE, Math.min(Float.MAX_VALUE, row[i]));
        }
        return row;
    }

    private float code(String column, @Nullable String value) {
        int index =
                value == null ? -1 : categories.getOrDefault(column, List.of()).indexOf(value);
        return index < 0 ? Float.NaN : index;
    }

    private static List<String> names(Path source, JsonNode list) {
        List<String> names = list.valueStream()
                .filter(JsonNode::isTextual)
                .map(JsonNode::asText)
                .distinct()
                .toList();
        if (!list.isArray() || names.size() != list.size()) {
            throw new BadInputException(source + " must be a list of names, each once");
        }
        return names;
    }
}
