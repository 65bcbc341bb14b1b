package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.pipeline.internal.alert.AlertRig;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.alert.SeriesForecast;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import java.time.Instant;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The oracle for breaches and silence: runs the rules over a backtest. Each step is judged by the newest forecast
 * before it, as on the stream.
 */
public final class Detection {
    private final Backtest backtest;
    private final Map<String, Track> tracks = new LinkedHashMap<>();

    private final AlertRig rig = new AlertRig(Long.MAX_VALUE / 4);

    public Detection(Backtest backtest, Job job) {
        this.backtest = backtest;
        rig.job = job;
        backtest.group()
                .series()
                .forEach((name, series) ->
                        tracks.put(name, new Track(new JobSeries(job.name(), name).subject(), series)));
    }

    /** {@code endMillis} is where the file ends, which for a group that fell silent is after its own end. */
    public List<AlertRecord> run(Engine engine, long endMillis) {
        Grid grid = backtest.group().grid();
        StreamOracle.run(
                backtest,
                engine,
                result -> Objects.requireNonNull(tracks.get(result.series()))
                        .follow(new SeriesForecast(grid, result.origin(), Rounding.toSpread(result.quantiles()))));
        long end = backtest.group().endStep();
        tracks.values().forEach(track -> track.judgeBefore(end));
        rig.partition.endAt(Math.max(grid.startMillis(end), grid.startMillis(grid.step(endMillis))));
        return rig.alerts;
    }

    /** How far one series has got. */
    private final class Track {
        private final SteppedSeries series;
        private final Subject subject;
        private final long[] steps;
        private int next;
        private @Nullable SeriesForecast latest;

        Track(Subject subject, SteppedSeries series) {
            this.series = series;
            this.subject = subject;
            this.steps = series.steps();
        }

        void follow(SeriesForecast outlook) {
            judgeBefore(outlook.origin());
            latest = outlook;
            Instant origin = Instant.ofEpochMilli(outlook.millisAt(0));
            rig.partition.take(new Forecast(
                    subject,
                    origin,
                    outlook.millisAt(1) - outlook.millisAt(0),
                    origin,
                    0,
                    "",
                    Map.of(),
                    Map.of(),
                    outlook.quantiles(),
                    null,
                    null,
                    null,
                    null,
                    null));
        }

        void judgeBefore(long end) {
            Grid grid = backtest.group().grid();
            for (; next < steps.length && steps[next] < end; next++) {
                long step = steps[next];
                rig.take(new ClosedStep(
                        subject,
                        grid.start(step),
                        grid.lengthMillis(step),
                        series.valueAt(step),
                        false,
                        judge(step),
                        0,
                        null,
                        Verdict.NONE));
            }
        }

        /** Only the group's newest forecast counts, and a series that was silent then is not in it. */
        private ClosedStep.@Nullable Judge judge(long step) {
            if (latest == null) {
                return null;
            }
            long ahead = step - latest.origin();
            int found = Arrays.binarySearch(backtest.origins(), step);
            boolean newest = backtest.origins()[found >= 0 ? found : -found - 2] == latest.origin();
            return newest && ahead < latest.horizon()
                    ? new ClosedStep.Judge(Instant.ofEpochMilli(latest.millisAt(0)), 0, (int) ahead)
                    : null;
        }
    }
}
