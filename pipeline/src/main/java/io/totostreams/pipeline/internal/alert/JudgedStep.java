package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.detect.Anomaly;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.time.Instant;
import java.util.List;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A step as the alert rules take it.
 *
 * @param anomaly null unless one is under way, or ends here
 * @param staleAt when its series stopped, or null if it goes on
 * @param reachedMillis how far its series' stored points reach, which in a backlog is well past this step's end
 * @param closedSince gives the series' earlier steps from a time on, for when the rules have missed some
 */
public record JudgedStep(
        ClosedStep step,
        @Nullable Anomaly anomaly,
        @Nullable Instant staleAt,
        long reachedMillis,
        LongFunction<List<ChartedStep>> closedSince) {}
