package io.totostreams.core.internal.units;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.stream.Stream;

/** Numbers and spans of time as a person would say them. */
public final class Phrases {
    private static final int DIGITS = 4;
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("d MMM HH:mm 'UTC'", Locale.ENGLISH).withZone(ZoneOffset.UTC);

    private Phrases() {}

    public static String number(double value) {
        return number(value, Math.abs(value));
    }

    /** With enough digits to show a difference of {@code spread}. */
    public static String number(double value, double spread) {
        int more = spread > 0 && Math.abs(value) > spread ? (int) Math.log10(Math.abs(value) / spread) : 0;
        BigDecimal rounded = BigDecimal.valueOf(value)
                .round(new MathContext(Math.max(DIGITS, Math.min(more + 2, 17))))
                .stripTrailingZeros();
        return Math.abs(rounded.scale()) < 16 ? rounded.toPlainString() : rounded.toString();
    }

    public static String time(long epochMillis) {
        return TIME.format(Instant.ofEpochMilli(epochMillis));
    }

    public static String span(long millis) {
        ChronoUnit unit = Stream.of(ChronoUnit.DAYS, ChronoUnit.HOURS, ChronoUnit.MINUTES)
                .filter(large -> millis >= 2 * large.getDuration().toMillis())
                .findFirst()
                .orElse(ChronoUnit.SECONDS);
        long count = Math.max(1, Math.round((double) millis / unit.getDuration().toMillis()));
        return count == 1 ? "a second" : count + " " + unit.name().toLowerCase(Locale.ROOT);
    }
}
