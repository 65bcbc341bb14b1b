package io.totostreams.pipeline.internal.seasonal;

import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A series' baseline for one {@link FitCutoff}. While a shift is {@link LevelledDays#open open} there is a fit for each
 * level, and the latest values choose.
 */
record FittedDay(
        @Nullable Level level,
        @Nullable LevelShift open,
        @Nullable Level atOldLevel) {
    /** A fit, and the rows that forecasts have read of it. */
    record Level(BaselineFit fit, BaselineRows rows) {
        static @Nullable Level of(DayTable table, long today) {
            return BaselineFit.of(table, today)
                    .map(fit -> new Level(fit, new BaselineRows()))
                    .orElse(null);
        }
    }

    /** Whether forecasts have read more rows since this was last asked. */
    boolean takeGrown() {
        boolean grown = false;
        for (Level one : Stream.concat(Stream.ofNullable(level), Stream.ofNullable(atOldLevel))
                .toList()) {
            grown |= one.rows().grown;
            one.rows().grown = false;
        }
        return grown;
    }
}
