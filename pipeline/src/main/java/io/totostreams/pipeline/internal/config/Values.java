package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.JsonFields;
import java.net.URI;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parsers for the kinds of value that settings have. Each throws with a phrase for what it expected. */
final class Values {
    private static final Pattern SIZE = Pattern.compile("(?i)(\\d{1,15}(?:\\.\\d+)?) ?(?:([KMGT])(i?))?B?");
    private static final Pattern DURATION = Pattern.compile("0[a-z]*|\\d+ ?(ms|s|m|min|h|d|w)");
    private static final Pattern KAFKA_NAME = Pattern.compile("[A-Za-z0-9._-]{1,200}");

    private Values() {}

    static String text(Object value) {
        return expect(value instanceof String text && !text.isBlank(), "text", value.toString());
    }

    static String name(Object value) {
        boolean valid = KAFKA_NAME.matcher(value.toString()).matches();
        return expect(valid, "a name of letters, digits, '.', '_' and '-'", value.toString());
    }

    static Function<Object, Integer> integer(int low, int high) {
        return value -> {
            boolean digits = value.toString().matches("\\d{1,9}");
            int number = digits ? Integer.parseInt(value.toString()) : -1;
            return expect(number >= low && number <= high, "a whole number from " + low + " to " + high, number);
        };
    }

    static boolean flag(Object value) {
        return oneOf("true", "false").apply(value).equals("true");
    }

    static Function<Object, Double> number(double low, double high, String expected) {
        return value -> {
            double number = JsonFields.decimal(value.toString());
            return expect(number >= low && number <= high, expected, number);
        };
    }

    /** Also as a percentage. */
    static Function<Object, Double> share(double low, double high, String expected) {
        return value -> number(low, high, expected).apply(value.toString().replaceFirst(" ?%$", "e-2"));
    }

    /** It ends in a slash, so that paths can be resolved against it. */
    static URI url(Object value) {
        return Urls.parse(value.toString().replaceFirst("/*$", "/"))
                .filter(url -> value.toString().matches("https?://[^/?#]+(/[^?#]*)?"))
                .orElseThrow(() -> new IllegalArgumentException(
                        "a URL such as http://host:9093, with any odd characters percent-encoded"));
    }

    /** A whole URL, which is used as it stands. */
    static URI endpoint(Object value) {
        return Urls.parse(value.toString())
                .orElseThrow(() -> new IllegalArgumentException(
                        "a URL such as http://host:9090/api/v1/write, with any odd characters percent-encoded"));
    }

    static Map<String, String> headers(Object value) {
        Map<String, String> headers = map(Object::toString).apply(value);
        return expect(
                Urls.areHeaders(headers),
                "a map of HTTP headers, without those that the client sets itself, such as Host",
                headers);
    }

    static Function<Object, String> oneOf(String... choices) {
        return value -> {
            String choice = value.toString().toLowerCase(Locale.ROOT);
            return expect(List.of(choices).contains(choice), String.join(" or ", choices), choice);
        };
    }

    static <E extends Enum<E>> Function<Object, E> oneOf(Class<E> type) {
        String[] names = Arrays.stream(type.getEnumConstants())
                .map(choice -> choice.name().toLowerCase(Locale.ROOT).replace('_', '-'))
                .toArray(String[]::new);
        Function<Object, String> name = oneOf(names);
        return value -> Enum.valueOf(
                type,
                name.apply(value.toString().replace('_', '-')).replace('-', '_').toUpperCase(Locale.ROOT));
    }

    /** A single text counts as a list, split at commas. */
    static <T> Function<Object, List<T>> list(Function<Object, T> item) {
        return value -> (value instanceof List<?> list
                        ? list
                        : value.equals("") ? List.of() : List.of(text(value).split(" *, *", -1)))
                .stream().map(item).distinct().toList();
    }

    /** {@code --set} splits a name at its dots, so nested maps are joined again. */
    static <T> Function<Object, Map<String, T>> map(Function<Object, T> item) {
        return value -> {
            if (!(value instanceof Map<?, ?> given) || given.values().stream().anyMatch(List.class::isInstance)) {
                throw new IllegalArgumentException("a map of names to text");
            }
            Map<String, T> flat = new LinkedHashMap<>();
            given.forEach((name, inner) -> {
                if (inner instanceof Map) {
                    map(item).apply(inner).forEach((rest, leaf) -> flat.put(name + "." + rest, leaf));
                } else {
                    flat.put(name.toString(), item.apply(inner));
                }
            });
            return flat;
        };
    }

    static String namePattern(Object value) {
        name(value.toString().replace('*', '_'));
        return value.toString();
    }

    static long bytes(Object value) {
        Matcher parts = SIZE.matcher(value.toString());
        expect(parts.matches(), "a size such as 512MiB or 2GiB", parts);
        int power = parts.group(2) == null ? 0 : "KMGT".indexOf(parts.group(2).toUpperCase(Locale.ROOT)) + 1;
        return (long) (Double.parseDouble(parts.group(1)) * Math.pow("".equals(parts.group(3)) ? 1000 : 1024, power));
    }

    static Duration duration(Object value) {
        String text = value.toString();
        expect(DURATION.matcher(text).matches(), "a duration such as 500ms, 10s, 5m, 2h or 7d", text);
        return text.matches("0+ ?[a-z]*")
                ? Duration.ZERO
                : Duration.ofMillis(interval(text).meanMillis());
    }

    static Interval interval(Object value) {
        try {
            return Interval.parse(value.toString());
        } catch (BadInputException e) {
            throw new IllegalArgumentException("an interval such as 30s, 5m, 1h, 1d, 1w or 1mo", e);
        }
    }

    static ZoneId zone(Object value) {
        try {
            return ZoneId.of(value.toString());
        } catch (DateTimeException e) {
            throw new IllegalArgumentException("a time zone such as UTC or Europe/Paris", e);
        }
    }

    private static <T> T expect(boolean holds, String expected, T value) {
        if (!holds) {
            throw new IllegalArgumentException(expected);
        }
        return value;
    }
}
