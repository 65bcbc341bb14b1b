package io.totostreams.pipeline.internal.config;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.jspecify.annotations.Nullable;

/**
 * A map from a settings file, checked against the settings that may stand in it. A fault is noted, not thrown, and a
 * faulty setting takes its default, so that one reading finds every fault.
 */
final class Section {
    private final String path;
    private final SettingsTree source;
    private final Set<String> faults;
    private final List<String> known = new ArrayList<>();
    private final Map<String, Object> values = new HashMap<>();

    /**
     * Notes the unknown keys and the bad values.
     *
     * @param path what stands before a key in messages
     * @param map the part of {@code source} that this section is
     * @param elsewhere keys that the caller reads itself
     */
    Section(
            String path,
            Map<?, ?> map,
            SettingsTree source,
            Set<String> faults,
            List<Setting<?>> settings,
            String... elsewhere) {
        this.path = path;
        this.source = source;
        this.faults = faults;
        settings.forEach(setting -> known.add(setting.key()));
        known.addAll(List.of(elsewhere));
        collect("", map);
        settings.forEach(this::find);
    }

    /**
     * Reads each entry of a top-level list, such as {@code calendars}. {@code example} shows one in a fault.
     *
     * @param reader takes an entry and those before it, and gives nothing for one that cannot be used
     */
    static <T> List<T> readEntries(
            String key,
            String example,
            SettingsTree source,
            Set<String> faults,
            List<Setting<?>> settings,
            BiFunction<Section, List<T>, Optional<T>> reader) {
        Object given = source.root().getOrDefault(key, List.of());
        if (!(given instanceof List<?> entries) || !entries.stream().allMatch(Map.class::isInstance)) {
            faults.add("the setting " + key + " must be a list, with each entry like '- " + example + "'");
            return List.of();
        }
        List<T> read = new ArrayList<>();
        for (int place = 0; place < entries.size(); place++) {
            Section entry =
                    new Section(key + "." + place + ".", (Map<?, ?>) entries.get(place), source, faults, settings);
            reader.apply(entry, read).ifPresent(read::add);
        }
        return List.copyOf(read);
    }

    /** For a setting that has a default. */
    <T> T get(Setting<T> setting) {
        return Objects.requireNonNull(find(setting), setting.key());
    }

    <T> @Nullable T find(Setting<T> setting) {
        Object value = values.get(setting.key());
        if (value != null && !SettingsTree.lacksVariable(value)) {
            try {
                return setting.parser().apply(value);
            } catch (IllegalArgumentException e) {
                // A URL may hold a password.
                String found = setting.key().matches("(?i).*(url|token|userInfo|properties|headers)")
                        ? ""
                        : ", but is '" + Secrets.value(value) + "'";
                faults.add(nameOf(setting) + " must be " + e.getMessage() + found);
            }
        }
        return setting.fallback() == null ? null : setting.parser().apply(SettingsTree.parseValue(setting.fallback()));
    }

    /** Whether the user gave it a value that is not empty, be it valid or not. */
    boolean isGiven(Setting<?> setting) {
        Object value = values.get(setting.key());
        return value != null && !value.equals("") && !value.equals(List.of());
    }

    /** For a fault that lies between several settings. */
    void require(boolean holds, String fault) {
        if (!holds) {
            faults.add(fault);
        }
    }

    void requireGiven(Setting<?> setting) {
        require(isGiven(setting), nameOf(setting) + " is needed");
    }

    void addFault(String fault) {
        faults.add(fault);
    }

    /** As the user wrote it: a flag of the command, or a key. */
    String nameOf(Setting<?> setting) {
        return source.flagFor(path + setting.key()).orElse("the setting " + path + setting.key());
    }

    private void collect(String prefix, Map<?, ?> map) {
        map.forEach((name, value) -> {
            String key = prefix + name;
            if (known.contains(key)) {
                values.put(key, value);
            } else if (known.stream().noneMatch(other -> other.startsWith(key + "."))) {
                faults.add(unknown(Secrets.key(key)));
            } else if (value instanceof Map<?, ?> inner) {
                collect(key + ".", inner);
            } else {
                faults.add(
                        "the setting " + path + key + " must be a map with keys such as " + path + nearest(key + "."));
            }
        });
    }

    private String unknown(String key) {
        boolean belongsInJob = path.isEmpty()
                && JobKeys.ALL.stream().anyMatch(setting -> setting.key().equals(key));
        String suggestion = belongsInJob ? "jobs.0." + key : path + nearest(key);
        return "unknown setting " + path + key + "; did you mean " + suggestion + "?";
    }

    private String nearest(String key) {
        int depth = key.split("\\.", -1).length;
        return known.stream()
                .min(Comparator.comparingInt(other -> {
                    // A misspelt section is compared with sections, and a key without its section with keys.
                    List<String> parts = List.of(other.split("\\.", -1));
                    int kept = Math.min(depth, parts.size());
                    return Math.min(
                            distance(key, String.join(".", parts.subList(0, kept))),
                            distance(key, String.join(".", parts.subList(parts.size() - kept, parts.size()))));
                }))
                .orElseThrow();
    }

    private static int distance(String a, String b) {
        return LevenshteinDistance.getDefaultInstance().apply(a.toLowerCase(Locale.ROOT), b.toLowerCase(Locale.ROOT));
    }
}
