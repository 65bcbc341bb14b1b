package io.totostreams.schemas.internal.json;

import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads what a user assumes of an event: the share by which it changes a series. */
public final class Effects {
    public static final String EXPECTED = "a percentage such as +30%, from -100% to +100000%";

    private static final Pattern PERCENTAGE = Pattern.compile("([+-]?\\d{1,6}(?:\\.\\d{1,9})?) ?%");
    private static final double MOST = 1000;

    private Effects() {}

    /** 0.3 for {@code +30%}. */
    public static Optional<Double> parse(String text) {
        Matcher parts = PERCENTAGE.matcher(text.strip().replace('−', '-'));
        return parts.matches()
                ? Optional.of(Double.parseDouble(parts.group(1) + "e-2")).filter(Effects::isPossible)
                : Optional.empty();
    }

    static boolean isPossible(double share) {
        return share >= -1 && share <= MOST;
    }
}
