package io.totostreams.pipeline.internal.runner;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.pipeline.internal.forecast.PeriodTotal;
import io.totostreams.pipeline.internal.forecast.Totals;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * Makes totals at many origins, each from earlier steps only, and scores that of the period under way where the file
 * has all of it.
 */
public final class TotalsBacktest {
    /** Hears of one series' totals at one origin. */
    public interface Listener {
        void made(String series, Instant origin, Grid periods, List<PeriodTotal> totals);
    }

    private final Map<String, TotalsScore> scores = new LinkedHashMap<>();
    private long unscored;

    public Map<String, TotalsScore> scores() {
        return scores;
    }

    /** How many totals were of a period that has missing steps, or that outlasts the file. */
    public long unscored() {
        return unscored;
    }

    public void run(JobGroup one, Backtest origins, Engine engine, Listener listener, Runnable originDone) {
        FileGroup group = one.group();
        Totals.Plan plan = one.totalsPlan();

        try (SeasonalForecaster forecaster = new SeasonalForecaster(engine)) {
            for (long origin : origins.origins()) {
                SeasonalRequest request = group.request(origins.schedule(), origin);
                if (!request.isEmpty()) {
                    Totals made = Totals.of(plan, request, false, forecaster);
                    made.bySeries().forEach((name, totals) -> {
                        listener.made(name, group.grid().start(origin), made.periods(), totals);
                        score(plan, name, Objects.requireNonNull(group.series().get(name)), origin, totals.get(0));
                    });
                }
                originDone.run();
            }
        }
    }

    private void score(Totals.Plan plan, String name, SteppedSeries series, long origin, PeriodTotal made) {
        PeriodTotal actual = Totals.actual(plan, name, series, made.period());
        if (actual.missingSteps() > 0) {
            unscored++;
        } else {
            scores.computeIfAbsent(name, key -> new TotalsScore())
                    .add(made, Totals.runRate(plan, name, series, origin), actual.soFar());
        }
    }
}
