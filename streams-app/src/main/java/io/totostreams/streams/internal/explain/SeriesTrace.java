package io.totostreams.streams.internal.explain;

import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;

/** The newest traces of one series in the topics. It is plain data, which a {@link SeriesTracer} fills. */
final class SeriesTrace {
    /** Records that were rejected for one reason. */
    static final class Rejected {
        long count;
        Instant last = Instant.MIN;
        String cause = "";
    }

    boolean serviceRuns;

    /** Those that have run under the application id. */
    Set<String> knownJobs = Set.of();

    /** The event times of its points or, for a derived series, of its inputs'. */
    final NavigableSet<Long> pointMillis = new TreeSet<>();

    boolean backfilled;

    /** Whether the search of the input was not cut short. */
    boolean inputSearched = true;

    /** The keys of a few other series whose names are like its own. */
    final SortedSet<String> alike = new TreeSet<>();

    final Map<String, Rejected> rejected = new TreeMap<>();

    // By job.
    final Map<String, ClosedStep> lastSteps = new TreeMap<>();
    final Map<String, Forecast> lastForecasts = new TreeMap<>();

    /** The last record of each of its alerts' kinds. */
    final Map<AlertKey, AlertRecord> lastAlerts = new HashMap<>();
}
