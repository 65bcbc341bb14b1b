package io.totostreams.pipeline.internal.legacy.alert;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alert.AlertKeySpace;
import io.totostreams.pipeline.internal.alert.AlertStore;
import io.totostreams.pipeline.internal.alert.BandMapper;
import io.totostreams.pipeline.internal.alert.ChartMapper;
import io.totostreams.pipeline.internal.alert.ChartedStep;
import io.totostreams.pipeline.internal.alert.HeldForecast;
import io.totostreams.pipeline.internal.alert.HeldForecastMapper;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.SeriesAlertStateMapper;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Forecast;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites one partition of the changelog in which the first two releases kept their alerts, by series, as records for
 * the changelog of the groups. Doing it again gives the same result.
 */
public final class FormerAlerts {
    private static final StoredFormat CHART = new StoredFormat("chart", 2);
    private static final StoredFormat FORECAST = new StoredFormat("forecast", 3);

    /** Takes a record for the partition of one group. A null value deletes its key. */
    public interface Output {
        void put(String group, byte[] key, byte @Nullable [] value);
    }

    private final Function<String, @Nullable Job> jobs;
    private final Function<JobSeries, @Nullable String> storedGroups;
    private final Output output;

    // These become one record for each series, once the partition has been read.
    private final Map<JobSeries, byte[]> states = new HashMap<>();
    private final Map<JobSeries, Map<Long, List<AlertRecord>>> openAlerts = new HashMap<>();

    /**
     * @param jobs gives null for a job that has left the settings
     * @param storedGroups finds the group that holds a series. It may be slow, and is asked only if the name cannot
     * tell.
     */
    public FormerAlerts(
            Function<String, @Nullable Job> jobs, Function<JobSeries, @Nullable String> storedGroups, Output output) {
        this.storedGroups = storedGroups;
        this.jobs = jobs;
        this.output = output;
    }

    /** Takes the partition's records in order. A key is a letter, a number and the series with its job. */
    public void take(byte[] key, byte @Nullable [] value) {
        ByteBuffer parts = ByteBuffer.wrap(key);
        byte letter = parts.get();
        long number = parts.getLong();
        JobSeries id = JobSeries.parse(UTF_8.decode(parts).toString());
        switch (letter) {
            case 'S' -> states.compute(id, (series, before) -> value);
            case 'O' ->
                openAlerts.computeIfAbsent(id, series -> new HashMap<>()).put(number, AlertStore.alertsOf(value));
            case 'C' -> put(AlertKeySpace.CHART, id, number, value == null ? null : chart(value));
            case 'F' -> put(AlertKeySpace.FORECAST, id, number, value == null ? null : forecast(value));
            case 'I' -> put(AlertKeySpace.RECENT_ALERTS, id, number, value);
            default -> {
                // A step that waited for its forecast, which the series' history has too.
            }
        }
    }

    public void finish() {
        states.forEach((id, bytes) -> {
            List<AlertRecord> open = openAlerts.getOrDefault(id, Map.of()).values().stream()
                    .flatMap(List::stream)
                    .toList();
            put(AlertKeySpace.STATE, id, 0, SeriesAlertStateMapper.toBytes(FormerAlertState.read(bytes, open)));
        });
    }

    private void put(AlertKeySpace space, JobSeries id, long number, byte @Nullable [] value) {
        output.put(groupOf(id), space.key(id, number), value);
    }

    /** One that is in no group gets no more steps, so any partition will do for it. */
    private String groupOf(JobSeries id) {
        Job job = jobs.apply(id.job());
        SeriesId series = SeriesId.parse(id.series());
        return job != null && !OtlpSource.mayHaveTagged(series)
                ? job.groupOf(series)
                : Objects.requireNonNullElse(storedGroups.apply(id), id.job() + "/" + id.series());
    }

    /** Version 1 lacks the range that would alert. */
    private static byte[] chart(byte[] bytes) {
        ByteReader in = CHART.reader(bytes);
        return in.version() > 1
                ? bytes
                : ChartMapper.toBytes(in.getRest(() -> new ChartedStep(
                        in.getLong(), in.getDouble(), in.getOptional(() -> BandMapper.read(in)), null, null)));
    }

    /** Version 1 ends after its quantiles. Version 3 goes on with the step that it follows, and an outlook. */
    private static byte[] forecast(byte[] bytes) {
        ByteReader in = FORECAST.reader(bytes);
        return HeldForecastMapper.toBytes(new HeldForecast(
                in.getLong(),
                in.getInt(),
                in.getLong(),
                in.getShortText(),
                HeldForecastMapper.readQuantiles(in),
                in.version() == 1 ? null : outlook(in)));
    }

    private static Forecast.@Nullable Outlook outlook(ByteReader in) {
        in.skip(Long.BYTES);
        return HeldForecastMapper.readOutlook(in);
    }
}
