package io.totostreams.pipeline.internal.promql;

import io.totostreams.core.internal.series.SeriesId;
import java.util.Map;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** How PromQL spells strings, labels and durations. */
public final class Literals {
    private static final Pattern PLAIN_LABEL = Pattern.compile("[a-zA-Z_]\\w*");
    private static final Pattern ESCAPE = Pattern.compile("\\\\(x\\p{XDigit}{2}|u\\p{XDigit}{4}|.)", Pattern.DOTALL);
    private static final Pattern DURATION_PART = Pattern.compile("\\G(\\d{1,8})(ms|[smhdwy])");
    private static final Map<String, Long> UNIT_MILLIS = Map.of(
            "ms",
            1L,
            "s",
            1000L,
            "m",
            60_000L,
            "h",
            3_600_000L,
            "d",
            86_400_000L,
            "w",
            604_800_000L,
            "y",
            31_536_000_000L);
    private static final Map<String, String> ESCAPED =
            Map.of("n", "\n", "r", "\r", "t", "\t", "\\", "\\", "\"", "\"", "'", "'");

    private Literals() {}

    /** In milliseconds, from text such as {@code 1h30m}. */
    public static OptionalLong duration(String text) {
        Matcher part = DURATION_PART.matcher(text);
        long millis = 0;
        int end = 0;
        for (int parts = 0; parts < 2 * UNIT_MILLIS.size() && millis < Long.MAX_VALUE / 2 && part.find(); parts++) {
            millis += Long.parseLong(part.group(1)) * UNIT_MILLIS.getOrDefault(part.group(2), 0L);
            end = part.end();
        }
        return end == text.length() && millis > 0 ? OptionalLong.of(millis) : OptionalLong.empty();
    }

    public static String duration(long millis) {
        return millis / 1000 + "s" + (millis % 1000 == 0 ? "" : millis % 1000 + "ms");
    }

    static String label(String name) {
        return PLAIN_LABEL.matcher(name).matches() ? name : SeriesId.quoted(name);
    }

    /** Throws {@link IllegalArgumentException} for an escape that it does not know. */
    static String unquote(String token) {
        String inner = token.substring(1, token.length() - 1);
        return token.startsWith("`")
                ? inner
                : ESCAPE.matcher(inner).replaceAll(escape -> Matcher.quoteReplacement(unescape(escape.group(1))));
    }

    private static String unescape(String code) {
        String plain =
                code.length() > 1 ? Character.toString(Integer.parseInt(code.substring(1), 16)) : ESCAPED.get(code);
        if (plain == null) {
            throw new IllegalArgumentException("\\" + code + " is not an escape; for a backslash, write two");
        }
        return plain;
    }
}
