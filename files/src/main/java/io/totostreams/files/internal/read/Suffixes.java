package io.totostreams.files.internal.read;

import static java.util.Map.entry;

import java.util.Collections;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Reads numbers that a dashboard has written with their units, such as {@code 956 MiB} beside {@code 1.03 GiB}, or
 * {@code 1.2K}.
 */
final class Suffixes {
    private static final Pattern SPLIT =
            Pattern.compile("(?:[A-Z]{3} |[A-Z]{1,2}(?=\\p{Sc}))?(.*\\d)( ?)([\\p{L}°/][^\\d,]{0,15})?");
    private static final Pattern PREFIXED = Pattern.compile("([kKMGTPmµμun])(i?)(.*)");
    private static final Pattern COUNTED = Pattern.compile("(K|Mil|Bil|Tri|B|bn)(?: (.+))?");

    /** What may follow a number with no space between. Other text would make numbers of names such as 5xx and 1a. */
    private static final Pattern KNOWN =
            Pattern.compile("[kKMGTPmµμun]?i?(B|b|bit|bps|s|W|Wh|V|A|Hz)?(/s)?|min|h|bn|°[CF]?|[KMB] .+");

    private static final Map<String, Double> SIZES = Map.ofEntries(
            entry("k", 1e3),
            entry("K", 1e3),
            entry("M", 1e6),
            entry("G", 1e9),
            entry("T", 1e12),
            entry("P", 1e15),
            entry("m", 1e-3),
            entry("µ", 1e-6),
            entry("μ", 1e-6),
            entry("u", 1e-6),
            entry("n", 1e-9),
            entry("Mil", 1e6),
            entry("Bil", 1e9),
            entry("B", 1e9),
            entry("bn", 1e9),
            entry("Tri", 1e12));

    private static final Map<String, Double> SECONDS = Map.of(
            "m",
            60.0,
            "min",
            60.0,
            "h",
            3600.0,
            "hour",
            3600.0,
            "d",
            86_400.0,
            "day",
            86_400.0,
            "week",
            604_800.0,
            "year",
            31_536_000.0);

    /** A cell as its number and its unit, which may be empty. */
    record Quantity(String number, String unit) {
        /** Zero is written without a unit, or in the smallest, and so fits any. */
        boolean isZero() {
            return number.chars().noneMatch(digit -> digit >= '1' && digit <= '9');
        }
    }

    /** One unit that a column is read in, and how many of it each of the column's own is. */
    record Scale(String unit, Map<String, Double> factors) {}

    private Suffixes() {}

    static Optional<Quantity> split(String cell) {
        if (Numbers.isNumber(cell)) {
            return Optional.of(new Quantity(cell, ""));
        }
        Matcher parts = SPLIT.matcher(cell);
        if (cell.length() > 60 || !parts.matches() || !Numbers.isNumber(parts.group(1))) {
            return Optional.empty();
        }
        String unit = Objects.toString(parts.group(3), "");
        return !parts.group(2).isEmpty() || KNOWN.matcher(unit).matches()
                ? Optional.of(new Quantity(parts.group(1), unit))
                : Optional.empty();
    }

    static boolean isQuantity(String cell) {
        return split(cell).isPresent();
    }

    /** As a second row of headings has them. */
    static boolean isUnit(String cell) {
        return cell.matches("[(\\[].*[)\\]]|%|\\p{Sc}|USD|EUR")
                || (!cell.isEmpty() && KNOWN.matcher(cell).matches());
    }

    /** Empty if the units do not measure one thing. A single unit is kept as it is. */
    static Optional<Scale> scaleOf(Set<String> units) {
        if (units.size() <= 1) {
            return Optional.of(new Scale(units.stream().findAny().orElse(""), Map.of()));
        }
        return readings(Collections.min(units)).keySet().stream()
                .filter(base -> units.stream().allMatch(unit -> readings(unit).containsKey(base)))
                .max(Comparator.comparingInt(String::length))
                .map(base -> new Scale(
                        base,
                        units.stream()
                                .collect(Collectors.toMap(
                                        unit -> unit, unit -> readings(unit).getOrDefault(base, 1.0)))));
    }

    /** Each base unit that this could be a multiple of, with that multiple: "m" is a thousandth, or sixty seconds. */
    private static Map<String, Double> readings(String unit) {
        Map<String, Double> readings = new TreeMap<>(Map.of(unit, 1.0));
        Matcher prefixed = PREFIXED.matcher(unit);
        if (prefixed.matches()) {
            double size = SIZES.getOrDefault(prefixed.group(1), 1.0);
            readings.put(
                    prefixed.group(3).strip(),
                    prefixed.group(2).isEmpty() ? size : Math.pow(1024, Math.rint(Math.log10(size) / 3)));
        }
        Matcher counted = COUNTED.matcher(unit);
        if (counted.matches()) {
            readings.put(Objects.toString(counted.group(2), ""), SIZES.getOrDefault(counted.group(1), 1.0));
        }
        Optional.ofNullable(SECONDS.get(unit.replaceFirst("(?<=\\p{L}{3})s$", "")))
                .ifPresent(seconds -> readings.put("s", seconds));
        return readings;
    }
}
