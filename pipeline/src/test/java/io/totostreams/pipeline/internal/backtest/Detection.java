package io.totostreams.pipeline.internal.backtest;

import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.grid.Grid;
import io.totostreams.forecaster.internal.grid.SteppedSeries;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.pipeline.internal.rules.Alert;
import io.totostreams.pipeline.internal.rules.AlertRules;
import io.totostreams.pipeline.internal.rules.Band;
import io.totostreams.pipeline.internal.rules.Mutes;
import io.totostreams.pipeline.internal.rules.RulesState;
import io.totostreams.pipeline.internal.rules.SeriesForecast;
import io.totostreams.pipeline.internal.rules.SeriesRules;
import io.totostreams.pipeline.internal.rules.SeriesRules.Setup;
import io.totostreams.pipeline.internal.rules.Step;
import io.totostreams.schemas.internal.records.Verdict;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The oracle for breaches and silence: runs the rules over a backtest. Each step is judged by the newest forecast
 * before it, as on the stream.
 */
public final class Detection {
    private final Backtest backtest;
    private final Map<String, Track> tracks = new LinkedHashMap<>();

    /** {@code alerts} is given the name of the series, and hears of each series' alerts of one kind in time order. */
    public Detection(Backtest backtest, AlertRules rules, BiConsumer<String, Alert> alerts) {
        this.backtest = backtest;
        Calendar calendar = backtest.group().covariates().calendar();
        backtest.group().series().forEach((name, series) -> {
            Mutes mutes =
                    Mutes.of(calendar, rules.muteDuring(), SeriesId.parse(name).tags());
            tracks.put(name, new Track(series, new Setup(rules, mutes, alert -> alerts.accept(name, alert))));
        });
    }

    /** {@code endMillis} is where the file ends, which for a group that fell silent is after its own end. */
    public void run(Forecaster forecaster, long endMillis, Runnable originDone) {
        Grid grid = backtest.group().grid();
        backtest.run(
                forecaster,
                result -> Objects.requireNonNull(tracks.get(result.series()))
                        .follow(new SeriesForecast(grid, result.origin(), Rounding.toSpread(result.quantiles()))),
                originDone);
        long end = backtest.group().endStep();
        for (Track track : tracks.values()) {
            track.judgeBefore(end);
            track.watch.silence(track.setup, Math.max(grid.startMillis(end), grid.startMillis(grid.step(endMillis))));
        }
    }

    /** How far one series has got. */
    private final class Track {
        private final SteppedSeries series;
        private final Setup setup;
        private final SeriesRules watch = new SeriesRules(RulesState.FRESH);
        private final long[] steps;
        private int next;
        private @Nullable SeriesForecast latest;

        Track(SteppedSeries series, Setup setup) {
            this.series = series;
            this.setup = setup;
            this.steps = series.steps();
        }

        void follow(SeriesForecast outlook) {
            judgeBefore(outlook.origin());
            latest = outlook;
            watch.forecast(setup, outlook);
        }

        void judgeBefore(long end) {
            Grid grid = backtest.group().grid();
            for (; next < steps.length && steps[next] < end; next++) {
                long step = steps[next];
                watch.step(
                        setup,
                        new Step(
                                grid.startMillis(step),
                                grid.startMillis(step + 1),
                                series.valueAt(step),
                                expected(step),
                                Verdict.NONE));
            }
        }

        /** Only the group's newest forecast counts, and a series that was silent then is not in it. */
        private @Nullable Band expected(long step) {
            if (latest == null) {
                return null;
            }
            long ahead = step - latest.origin();
            int found = Arrays.binarySearch(backtest.origins(), step);
            boolean newest = backtest.origins()[found >= 0 ? found : -found - 2] == latest.origin();
            return newest && ahead < latest.horizon() ? Band.of(latest.quantiles(), (int) ahead) : null;
        }
    }
}
