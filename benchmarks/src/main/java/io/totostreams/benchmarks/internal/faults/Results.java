package io.totostreams.benchmarks.internal.faults;

import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.runner.FileRunner;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.IncidentRecord;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The records of one run, in a form in which two runs can be compared. */
final class Results implements FileRunner.Listener, IncidentOutput {
    private static final int MOST_DIFFERENCES = 20;

    /** Of a forecast's own spread. */
    private static final double TOLERANCE = 1e-3;

    /** How often each record came, by its kind and all that must be equal in it. */
    private final Map<String, Integer> counts = new TreeMap<>();

    private final Map<String, double[][]> deciles = new HashMap<>();
    private final Map<String, Long> totals = new TreeMap<>();

    @Override
    public void forecast(Forecast forecast, boolean fromCache) {
        deciles.put(
                count(
                        "forecasts",
                        forecast.origin(),
                        forecast.subject().series(),
                        forecast.contextStart(),
                        forecast.model()),
                forecast.quantiles());
    }

    @Override
    public void history(ClosedStep step) {
        count("steps", step.timestamp(), step.subject().series(), step.value(), step.correction());
    }

    @Override
    public void alert(AlertRecord alert) {
        count(
                "alerts",
                alert.timestamp(),
                alert.subject().series(),
                alert.kind(),
                alert.startedAt(),
                alert.resolution(),
                alert.severity(),
                alert.incident());
    }

    @Override
    public void incident(IncidentRecord incident) {
        count(
                "incidents",
                incident.timestamp(),
                incident.id(),
                incident.severity(),
                incident.alerts(),
                incident.openAlerts());
    }

    /** By kind of record. */
    Map<String, Long> totals() {
        return totals;
    }

    long steps() {
        return totals.getOrDefault("steps", 0L);
    }

    /** The first few, as sentences. */
    List<String> differencesFrom(Results expected) {
        return Stream.concat(counts.keySet().stream(), expected.counts.keySet().stream())
                .distinct()
                .sorted()
                .flatMap(record -> difference(record, expected).stream())
                .limit(MOST_DIFFERENCES)
                .toList();
    }

    private Optional<String> difference(String record, Results expected) {
        int got = counts.getOrDefault(record, 0);
        int wanted = expected.counts.getOrDefault(record, 0);
        if (got != wanted) {
            return Optional.of(record + " came " + got + " times, not " + wanted);
        }
        double[][] ours = deciles.get(record);
        double[][] theirs = expected.deciles.get(record);
        return ours == null || theirs == null || isClose(ours, theirs)
                ? Optional.empty()
                : Optional.of(record + " has other values");
    }

    private static boolean isClose(double[][] ours, double[][] theirs) {
        double[] top = theirs[theirs.length - 1];
        return IntStream.range(0, ours.length)
                .allMatch(level -> IntStream.range(0, top.length)
                        .allMatch(step -> Math.abs(ours[level][step] - theirs[level][step])
                                <= TOLERANCE * (top[step] - theirs[0][step])));
    }

    private String count(String kind, @Nullable Object... fields) {
        String record = kind + " " + Arrays.toString(fields);
        counts.merge(record, 1, Integer::sum);
        totals.merge(kind, 1L, Long::sum);
        return record;
    }
}
