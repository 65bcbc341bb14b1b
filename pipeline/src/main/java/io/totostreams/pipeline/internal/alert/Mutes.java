package io.totostreams.pipeline.internal.alert;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** The events that keep one series' alerts from starting. */
interface Mutes {
    Mutes NONE = (fromMillis, toMillis) -> OptionalLong.empty();

    /** When the last of the events that touch a stretch of time ends. */
    OptionalLong lastEnd(long fromMillis, long toMillis);

    static Mutes of(Calendar calendar, List<String> names, Map<String, String> tags) {
        return names.isEmpty()
                ? NONE
                : (fromMillis, toMillis) -> calendar.events(names, tags, fromMillis, toMillis).stream()
                        .mapToLong(CalendarEntry::lastMillis)
                        .max();
    }
}
