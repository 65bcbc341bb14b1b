package io.totostreams.pipeline.internal.config;

import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One setting, declared once. The tables in {@code docs/settings.md} are checked against these declarations.
 *
 * @param fallback the default as YAML, or null if the setting may be absent
 * @param parser takes text, a list or a map, and throws {@link IllegalArgumentException} with what it expected
 */
record Setting<T>(String key, @Nullable String fallback, Function<Object, T> parser, String meaning) {
    static List<Setting<?>> all(List<List<Setting<?>>> parts) {
        return parts.stream().flatMap(List::stream).toList();
    }
}
