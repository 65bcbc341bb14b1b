package io.totostreams.files.internal.read;

import java.nio.charset.Charset;
import java.time.ZoneId;
import org.jspecify.annotations.Nullable;

/**
 * What the user has said about how a file is written. Whatever is null is worked out from the file.
 *
 * @param zone the zone of times that name none
 */
public record Spelling(
        @Nullable Charset encoding,
        @Nullable String timeColumn,
        @Nullable String seriesColumn,
        @Nullable DateOrder dateOrder,
        @Nullable DecimalMark decimal,
        ZoneId zone) {
    /** Whether 01/02/2026 is in February or in January. */
    public enum DateOrder {
        DMY,
        MDY
    }

    /** What comes before the fraction of a number. */
    public enum DecimalMark {
        POINT,
        COMMA
    }
}
