package io.totostreams.files.internal.report;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.seasonal.Plausibility;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import io.totostreams.schemas.internal.json.Quoting;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a user should know about a forecast of a file, beside its figures. It all goes to the log. */
public final class ForecastNotes {
    private static final Logger LOG = LoggerFactory.getLogger(ForecastNotes.class);

    private ForecastNotes() {}

    /** {@code wanted} is the history with which the service would start to forecast. */
    public static void warnOfThinHistory(SeasonalRequest asked, int wanted) {
        ForecastRequest request = asked.plain();
        long young = 0;
        long daysNeeded = 0;
        for (int row = 0; row < request.series().size(); row++) {
            SeasonalSeries history = asked.seasonal().get(row);
            long values = Arrays.stream(history.read(request.contextStart(), request.origin()))
                    .filter(value -> !Double.isNaN(value))
                    .count();
            String name = Quoting.oneLine(request.series().get(row));
            if (values <= Plausibility.FEW_VALUES) {
                LOG.warn(
                        "'{}' has too few values in its context for more than a guess: {}; it needs {}",
                        name,
                        values,
                        wanted);
            } else if (values < wanted / 2) {
                LOG.warn("'{}' has a short history, {} values in its context; it needs {}", name, values, wanted);
            }
            long days = history.daysToBaseline(request.origin());
            young += days > 0 ? 1 : 0;
            daysNeeded = Math.max(daysNeeded, days);
        }
        if (young > 0) {
            LOG.info(
                    "{} series too young for a baseline of the day and the week; days of history still needed: {}",
                    young,
                    daysNeeded);
        }
    }

    public static void tellOfCycles(GroupForecast made) {
        List<String> series = made.request().series();
        Map<String, List<String>> byCycle = new TreeMap<>();
        for (int row = 0; row < series.size(); row++) {
            String name = Quoting.oneLine(series.get(row));
            made.cycle(row)
                    .ifPresent(cycle -> byCycle.computeIfAbsent(cycle, key -> new ArrayList<>())
                            .add(name));
        }
        byCycle.forEach((cycle, names) -> LOG.info(
                "a cycle of every {}: '{}'{}",
                cycle,
                names.get(0),
                names.size() > 1 ? " and " + (names.size() - 1) + " more" : ""));
    }

    public static void warnOfLeftOut(ForecastRequest request, FileGroup group) {
        group.series().forEach((name, series) -> {
            if (!request.series().contains(name)) {
                LOG.warn(
                        "'{}' has no value from {} on{}, and is left out",
                        name,
                        group.grid().start(request.contextStart()),
                        series.lastObserved(request.contextStart(), request.origin())
                                        .isPresent()
                                ? exclusionNote(group)
                                : "");
            }
        });
    }

    /** Why a series whose context has values in the file has none to forecast from. */
    public static String exclusionNote(FileGroup group) {
        List<String> exclude = group.seasons().exclude();
        return exclude.isEmpty() ? "" : ", because --exclude " + String.join(",", exclude) + " covers them all";
    }

    /** {@code uses} may lack a column of the file, which an outlook cannot read. */
    public static void explain(ForecastRequest request, Map<String, Use> uses, Grid grid) {
        for (Covariate covariate : request.covariates()) {
            String name = covariate.name();
            Use use = uses.getOrDefault(name, Use.MISSING);
            boolean endsEarly = Double.isNaN(covariate.values()[covariate.values().length - 1]);
            switch (use) {
                case MISSING ->
                    LOG.warn(
                            "covariate {}: missing; it needs values both before {} and from then on, in rows whose targets are empty",
                            name,
                            grid.start(request.origin()));
                case NO_PRECEDENT ->
                    LOG.warn(
                            "covariate {}: no precedent since {}, so it has no effect; for a calendar, say what you expect with --assume {}=+30%",
                            name, grid.start(request.contextStart()), name);
                default ->
                    LOG.info(
                            "covariate {}: {}{}",
                            name,
                            use.label(),
                            endsEarly ? "; its last value stands in for the rest of the horizon" : "");
            }
        }
    }
}
