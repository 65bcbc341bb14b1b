package io.totostreams.pipeline.internal.config;

import static java.util.Map.entry;

import io.totostreams.model.BadInputException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Settings as maps, lists and text, before any key is checked. Scalars stay as they were written, so that a tag of
 * {@code 1.10} or {@code no} is not turned into a number or a flag.
 */
public final class SettingsTree {
    /** The settings that are lists of named entries, with what a message calls an entry. */
    private static final Map<String, String> LISTS = Map.of("jobs", "job", "derived", "derived series");

    private final Map<String, Object> root = new LinkedHashMap<>();
    private final Map<String, String> flagsByKey = new HashMap<>();

    /** Those that leave the rest readable. One that does not, such as broken YAML, is thrown at once. */
    private final List<String> faults = new ArrayList<>();

    private final SettingsYaml reader;

    public SettingsTree(Map<String, String> environment) {
        this.reader = new SettingsYaml(environment, faults);
    }

    /** Adds settings in YAML. {@code source} names it in messages. */
    public SettingsTree load(String yaml, String source) {
        return add(Objects.requireNonNullElse(reader.parse(yaml, source), Map.of()), source);
    }

    /** The same, but a file with no settings is refused: it was most likely cut short, and would retire every job. */
    public SettingsTree loadFile(String yaml, String source) {
        Object tree = reader.parse(yaml, source);
        if (tree == null) {
            throw new BadInputException(source + " is empty; to take every default, leave out --config");
        }
        return add(tree, source);
    }

    private SettingsTree add(Object tree, String source) {
        if (!(tree instanceof Map)) {
            throw new BadInputException(source + " must hold settings as 'key: value' lines");
        }
        merge(root, asMap(tree));
        // Kafka's keys are not declared, so no section would find one that is spelt with dots.
        List.copyOf(root.keySet()).stream()
                .filter(key -> key.startsWith("kafka."))
                .forEach(key -> put(List.of("kafka", key.substring("kafka.".length())), root.remove(key)));
        return this;
    }

    /** Applies {@code KEY=VALUE}, where a job is named by its place or its name: {@code jobs.0.horizon=96}. */
    public SettingsTree set(String assignment) {
        int equals = assignment.indexOf('=');
        if (equals < 1) {
            throw new BadInputException("--set takes KEY=VALUE, but got '" + Secrets.key(assignment) + "'");
        }
        String key = assignment.substring(0, equals).replaceAll("\\[(\\d+)]", ".$1");
        String text = assignment.substring(equals + 1);
        if (text.isEmpty() && Secrets.TOKEN_KEY.matcher(key).matches()) {
            throw new BadInputException("--set gives " + Secrets.key(key) + " no value; write null to have no token");
        }
        boolean kafka = key.startsWith("kafka.");
        List<String> path = kafka ? List.of("kafka", key.substring("kafka.".length())) : List.of(key.split("\\.", -1));
        // A selector may start with a brace, as a YAML map does.
        boolean structured = !kafka && !key.endsWith(".expr") && (text.isEmpty() || text.matches("null|~|[\\[{'\"].*"));
        Object value = structured ? reader.parse(text, "--set " + Secrets.key(key)) : reader.expand(text);

        put(path, value);
        return this;
    }

    /** For one of Kafka's own settings, unless the user has given it. The value is taken as it stands. */
    public SettingsTree setKafkaDefault(String key, String value) {
        if (root.computeIfAbsent("kafka", name -> new LinkedHashMap<>()) instanceof Map<?, ?> kafka) {
            asMap(kafka).putIfAbsent(key, value);
        }
        return this;
    }

    /**
     * Sets what a command's flag stands for, so that both pass one check. A fault then names the flag.
     * A flag that was not given is null, and changes nothing.
     */
    public SettingsTree setFlag(String flag, String key, @Nullable Object value) {
        if (value != null) {
            flagsByKey.put(key, flag);
            put(List.of(key.split("\\.", -1)), value.toString());
        }
        return this;
    }

    /** The same for a key of a job, which every job takes. */
    public SettingsTree setJobFlag(String flag, String key, @Nullable Object value) {
        Object jobs = root.getOrDefault("jobs", List.of(Map.of()));
        for (int place = 0; jobs instanceof List<?> list && place < list.size(); place++) {
            if (list.get(place) instanceof Map) {
                setFlag(flag, "jobs." + place + "." + key, value);
            }
        }
        return this;
    }

    Map<String, Object> root() {
        return root;
    }

    List<String> faults() {
        return faults;
    }

    Optional<String> flagFor(String key) {
        return Optional.ofNullable(flagsByKey.get(key));
    }

    /** Whether a value uses a variable that is not set. That fault is noted, and checking it would only add another. */
    static boolean lacksVariable(Object value) {
        return value.toString().contains(SettingsYaml.UNSET);
    }

    private void put(List<String> path, @Nullable Object value) {
        Map<String, Object> parent = root;
        int depth = 0;
        if (path.size() > 2 && LISTS.containsKey(path.get(0))) {
            parent = entry(path.get(0), path.get(1));
            depth = 2;
        }
        for (; depth < path.size() - 1; depth++) {
            // The file may spell the rest of the path as one key with dots.
            parent.remove(String.join(".", path.subList(depth, path.size())));
            parent = asMap(
                    parent.compute(path.get(depth), (name, old) -> old instanceof Map ? old : new LinkedHashMap<>()));
        }
        // Removed first, so that it comes after any other spelling of the same key in the file, and outranks it.
        parent.remove(path.get(depth));
        if (value != null) {
            parent.put(path.get(depth), value);
        }
    }

    static Object parseValue(String yaml) {
        return Objects.requireNonNull(new SettingsTree(Map.of()).reader.parse(yaml, "a default"));
    }

    private static void merge(Map<String, Object> weaker, Map<String, Object> stronger) {
        stronger.forEach((key, value) -> {
            if (value instanceof Map && weaker.get(key) instanceof Map<?, ?> section) {
                merge(asMap(section), asMap(value));
            } else {
                weaker.put(key, value);
            }
        });
    }

    private Map<String, Object> entry(String key, String placeOrName) {
        List<Object> entries = new ArrayList<>(root.get(key) instanceof List<?> list ? list : List.of());
        root.put(key, entries);
        if (placeOrName.equals(Integer.toString(entries.size()))) {
            entries.add(new LinkedHashMap<>());
        }
        for (int place = 0; place < entries.size(); place++) {
            if (entries.get(place) instanceof Map<?, ?> entry
                    && (placeOrName.equals(Integer.toString(place)) || placeOrName.equals(entry.get("name")))) {
                return asMap(entry);
            }
        }
        throw new BadInputException("--set names the " + LISTS.get(key) + " '" + Secrets.key(placeOrName)
                + "', which does not exist; " + key + "." + entries.size() + " would add one");
    }

    @SuppressWarnings("unchecked") // Every map in the tree was made by this class.
    private static Map<String, Object> asMap(Object tree) {
        return (Map<String, Object>) tree;
    }
}
