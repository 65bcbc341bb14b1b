package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.units.Phrases;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.AlertRules;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Verdict;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Counts the steps of a file that were not judged for anomalies, to tell the user where silence means nothing. */
public final class Unjudged {
    private static final class Tally {
        long steps;
        long judged;
        long firstMillis;

        @Nullable
        ClosedStep last;
    }

    private final Map<JobSeries, Tally> tallies = new LinkedHashMap<>();

    public void add(ClosedStep step) {
        if (!step.verdict().equals(Verdict.NONE)) {
            Tally tally = tallies.computeIfAbsent(JobSeries.of(step.subject()), key -> new Tally());
            tally.firstMillis = tally.steps++ == 0 ? step.timestamp().toEpochMilli() : tally.firstMillis;
            tally.judged += step.verdict().skipped() == null ? 1 : 0;
            tally.last = step;
        }
    }

    /** Sentences, each of which starts with its series. */
    public List<String> warnings() {
        return tallies.entrySet().stream()
                .flatMap(entry ->
                        warning(entry.getValue()).map(text -> entry.getKey().series() + " " + text).stream())
                .toList();
    }

    private static Optional<String> warning(Tally tally) {
        ClosedStep last = Objects.requireNonNull(tally.last);
        long spanMillis = last.timestamp().toEpochMilli() - tally.firstMillis;
        // A series that is open for a third of each day is not sparse.
        if (tally.steps > 1 && spanMillis / (tally.steps - 1) >= 5 * last.intervalMs()) {
            return Optional.of("is too sparse for steps of " + Interval.near(last.intervalMs())
                    + ", and its anomalies may be missed: it has a value about every "
                    + Phrases.span(spanMillis / (tally.steps - 1)) + "; give it a job with a longer interval");
        }
        if (tally.judged == 0) {
            return Optional.of("has " + tally.steps + " steps, and none was judged: no anomaly can fire in the first "
                    + AlertRules.Anomaly.LEARNING_STEPS);
        }
        return last.verdict().equals(Verdict.UNFINISHED)
                ? Optional.of("has an unfinished last step, at " + last.timestamp() + ", which was left out")
                : Optional.empty();
    }
}
