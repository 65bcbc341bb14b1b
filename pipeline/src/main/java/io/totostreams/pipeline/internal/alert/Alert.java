package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.schemas.internal.records.AlertRecord;
import org.jspecify.annotations.Nullable;

/**
 * What a rule says of an alert as it starts, rises or ends. Times are event times, in epoch milliseconds.
 *
 * @param value that of the step; null for a breach, and what was spent for a budget
 */
record Alert(
        AlertKind kind,
        long atMillis,
        String summary,
        @Nullable Double value,
        @Nullable Band expected,
        @Nullable Long breachMillis,
        AlertRecord.Extent extent) {
    Alert(AlertKind kind, long atMillis, String summary) {
        this(kind, atMillis, summary, null, null, null, AlertRecord.Extent.NONE);
    }

    Alert at(Step step) {
        return new Alert(kind, atMillis, summary, step.value(), step.expected(), breachMillis, extent);
    }

    Alert reaching(AlertRecord.Extent reached) {
        return new Alert(kind, atMillis, summary, value, expected, breachMillis, reached);
    }
}
