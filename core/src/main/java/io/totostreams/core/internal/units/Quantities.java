package io.totostreams.core.internal.units;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.IntStream;

/** Writes the values of one unit as a person would say them: 4.6 GB, 230 ms, 1.2 million/s. */
public final class Quantities {
    /** A size of unit, and what follows a number of it. */
    private record Rung(double size, String suffix) {}

    private static final List<Rung> PLAIN =
            List.of(new Rung(1, ""), new Rung(1e6, " million"), new Rung(1e9, " billion"), new Rung(1e12, " trillion"));
    private static final List<Rung> BYTES = thousands(1, "B", "kB", "MB", "GB", "TB", "PB");
    private static final List<Rung> BITS = thousands(1, "bit", "kbit", "Mbit", "Gbit", "Tbit");
    private static final List<Rung> TIME = thousands(1e-9, "ns", "µs", "ms", "s");

    private static final Map<String, Double> BYTES_IN =
            Map.of("By", 1.0, "kBy", 1e3, "MBy", 1e6, "GBy", 1e9, "KiBy", 0x1p10, "MiBy", 0x1p20, "GiBy", 0x1p30);
    private static final Map<String, Double> SECONDS_IN = Map.of("s", 1.0, "ms", 1e-3, "us", 1e-6, "ns", 1e-9);

    /** Beyond this many places either side of the point, a number gets an exponent. */
    private static final int MOST_PLACES = 9;

    private final List<Rung> rungs;

    /** How many of the rungs' unit one of ours is. */
    private final double factor;

    private final String per;
    private final String base;

    /** {@code unit} is as {@link Units} gives it. */
    public Quantities(String unit) {
        this.per = unit.endsWith("/s") ? "/s" : "";
        this.base = unit.substring(0, unit.length() - per.length());
        this.factor = BYTES_IN.getOrDefault(base, SECONDS_IN.getOrDefault(base, 1.0));
        this.rungs = BYTES_IN.containsKey(base)
                ? BYTES
                : SECONDS_IN.containsKey(base)
                        ? TIME
                        : switch (base) {
                            case "" -> PLAIN;
                            case "bit" -> BITS;
                            case "%" -> List.of(new Rung(1, "%"));
                            case "Cel" -> List.of(new Rung(1, " °C"));
                            default -> List.of(new Rung(1, " " + base));
                        };
    }

    /** With two or three digits, or as many more as it takes to show a difference of {@code gap}. */
    public String value(double value, double gap) {
        Rung rung = rungOf(value);
        return digits(value, Math.min(gap / 2, Math.abs(value) / 20), rung) + rung.suffix() + per;
    }

    /** For a total. A plain number is most often money, which people read in full, with its thousands marked. */
    public String amount(double value) {
        return base.isEmpty() && per.isEmpty() && Math.abs(value) >= 1000 && Math.abs(value) < 1e12
                ? String.format(Locale.ROOT, "%,.0f", value)
                : value(value, Math.abs(value) / 1000);
    }

    /** For what a rate adds up to over time. */
    public Quantities integrated() {
        return new Quantities(per.isEmpty() ? "" : base);
    }

    /** With all the digits that a user would have given it. */
    public String exact(double value) {
        return value(value, Math.abs(value) * 1e-9);
    }

    /** With the digits to tell its ends from each other, and from a value that lies {@code gap} outside. */
    public String range(double low, double high, double gap) {
        // A series that has hardly moved has a range of no width to speak of.
        if (high - low < Math.min(gap, Math.max(1, Math.abs(low))) / 1e4) {
            return value(Math.abs(low + high) < gap / 1e4 ? 0 : (low + high) / 2, gap);
        }
        Rung rung = rungOf(Math.max(Math.abs(low), Math.abs(high)));
        double step = Math.min(gap / 2, (high - low) / 3);
        return digits(low, step, rung) + " to " + digits(high, step, rung) + rung.suffix() + per;
    }

    private Rung rungOf(double value) {
        double size = value == 0 ? factor : Math.abs(value) * factor;
        Rung rung =
                rungs.stream().filter(each -> each.size() <= size).reduce(rungs.get(0), (smaller, larger) -> larger);
        return rungs.equals(PLAIN) && size >= 1000 * rung.size() && rung.size() > 1 ? PLAIN.get(0) : rung;
    }

    /** Rounded to a power of ten that is no larger than {@code step}. */
    private String digits(double value, double step, Rung rung) {
        double scaled = value * factor / rung.size();
        int places = (int) -Math.floor(Math.log10(Math.max(step * factor / rung.size(), 4 * Math.ulp(scaled))));
        BigDecimal number = BigDecimal.valueOf(scaled)
                .setScale(Math.abs(scaled) < 1e15 ? Math.max(0, places) : places, RoundingMode.HALF_UP)
                .stripTrailingZeros();
        return number.scale() - number.precision() < MOST_PLACES && Math.abs(scaled) < 1e15
                ? number.toPlainString()
                : number.toString().replace("E+", "e").replace('E', 'e');
    }

    private static List<Rung> thousands(double first, String... names) {
        return IntStream.range(0, names.length)
                .mapToObj(i -> new Rung(first * Math.pow(1000, i), " " + names[i]))
                .toList();
    }
}
