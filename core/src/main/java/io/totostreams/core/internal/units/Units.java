package io.totostreams.core.internal.units;

import io.totostreams.core.internal.series.Kind;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** Works out the unit of a series' steps, in OpenTelemetry's spelling. */
public final class Units {
    /** A unit comes from users, and goes into every history record. */
    private static final int MOST_CHARS = 32;

    private static final Pattern BETWEEN_WORDS = Pattern.compile("[^a-z0-9]+");

    private static final Map<String, String> BY_WORD = Map.ofEntries(
            Map.entry("bytes", "By"),
            Map.entry("octets", "By"),
            Map.entry("kb", "kBy"),
            Map.entry("mb", "MBy"),
            Map.entry("gb", "GBy"),
            Map.entry("kib", "KiBy"),
            Map.entry("mib", "MiBy"),
            Map.entry("gib", "GiBy"),
            Map.entry("bits", "bit"),
            Map.entry("seconds", "s"),
            Map.entry("milliseconds", "ms"),
            Map.entry("millis", "ms"),
            Map.entry("ms", "ms"),
            Map.entry("microseconds", "us"),
            Map.entry("nanoseconds", "ns"),
            Map.entry("percent", "%"),
            Map.entry("pct", "%"),
            Map.entry("celsius", "Cel"),
            Map.entry("watts", "W"),
            Map.entry("volts", "V"),
            Map.entry("hertz", "Hz"),
            // These take back a unit that came earlier in the name, as in request_seconds_count.
            Map.entry("count", ""),
            Map.entry("bucket", ""),
            Map.entry("ratio", ""));

    private Units() {}

    /**
     * Empty if there is none.
     *
     * @param declared what the collector said, or empty; it outranks the name
     */
    public static String of(String metric, String declared, Kind kind) {
        String unit = declared.isEmpty() ? fromName(metric) : declared;
        return kind == Kind.COUNTER ? unit + "/s" : unit;
    }

    /** Prometheus's metadata spells a unit out, as its metrics' names do. Empty for one that we do not know. */
    public static String ofWord(String word) {
        return BY_WORD.getOrDefault(word.toLowerCase(Locale.ROOT), "");
    }

    /** A collector's unit as we keep it. What stands in braces only names the thing that is counted. */
    public static String declared(String unit) {
        String bare = unit.length() > 4 * MOST_CHARS
                ? ""
                : unit.replaceAll("\\{[^}]*}|\\p{Cntrl}", "").strip();
        return bare.equals("1") || bare.length() > MOST_CHARS ? "" : bare;
    }

    private static String fromName(String metric) {
        String name = metric.toLowerCase(Locale.ROOT);
        String unit = "";
        String[] words = BETWEEN_WORDS.split(name, -1);
        // A name's first word is often a prefix, such as ms_sql.
        for (int i = words.length > 1 && words[0].length() <= 3 ? 1 : 0; i < words.length; i++) {
            unit = BY_WORD.getOrDefault(words[i], unit);
        }
        return name.endsWith("per_second") || name.endsWith("per_sec") ? unit + "/s" : unit;
    }
}
