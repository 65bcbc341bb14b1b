package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.seasonal.Exclusions;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.SeasonalSeries;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The totals of a request's series: of the period that its origin is in, and of each later one that ends inside its
 * horizon.
 *
 * @param bySeries each series' periods in order
 * @param ended each series' period before those, or nothing if it was not asked for
 * @param uses what became of each covariate
 */
public record Totals(
        Grid periods, Map<String, List<PeriodTotal>> bySeries, Map<String, PeriodTotal> ended, Map<String, Use> uses) {
    /**
     * Beyond this many steps the rest of a period is forecast in hours, as an outlook is. A month of hourly steps is
     * just under it.
     */
    private static final int MOST_STEPS = 768;

    /**
     * What to add up.
     *
     * @param kinds gives that of a series
     */
    public record Plan(TotalsRule rule, Covariates covariates, Function<String, Kind> kinds) {}

    public static Totals of(Plan plan, ForecastRequest near, boolean withEnded, Forecaster forecaster, Model model) {
        Grid grid = plan.covariates().grid();
        plan.rule().fault(grid.interval()).ifPresent(fault -> {
            throw new BadInputException(fault);
        });
        Grid periods = plan.rule().period().in(grid.zone());
        long current = periods.step(grid.startMillis(near.origin()));
        long end = Math.max(current + 1, periods.step(grid.startMillis(near.origin() + near.horizon())));
        Optional<Outlook> far = lookAhead(plan, near, SeriesTotals.firstStepOf(end, periods, grid), forecaster, model);
        Totals totals = new Totals(
                periods,
                new LinkedHashMap<>(),
                new HashMap<>(),
                far.map(made -> made.forecast().covariates()).orElse(Map.of()));
        for (int row = 0; row < near.series().size(); row++) {
            String name = near.series().get(row);
            History read = near.histories().get(row);
            // What an excluded event cost teaches nothing, but it was spent.
            History history = read instanceof SeasonalSeries seasonal ? seasonal.steps() : read;
            int place = far.map(made -> made.forecast().request().series().indexOf(name))
                    .orElse(-1);
            Remainder remainder = place < 0
                    ? Remainder.level(
                            read.read(near.contextStart(), near.origin()), periods, current, (int) (end - current))
                    : Remainder.of(
                            far.orElseThrow().forecast(),
                            place,
                            far.orElseThrow().grid());
            SeriesTotals series =
                    new SeriesTotals(history, grid, plan.rule(), plan.kinds().apply(name), near);
            totals.bySeries()
                    .put(
                            name,
                            LongStream.range(current, end)
                                    .mapToObj(period -> series.of(period, remainder))
                                    .toList());
            if (withEnded) {
                totals.ended().put(name, series.of(current - 1, null));
            }
        }
        return totals;
    }

    /** What has happened in a period, as its final total. Its {@code missingSteps} say whether that is all. */
    public static PeriodTotal actual(Plan plan, String name, SteppedSeries series, long period) {
        Grid grid = plan.covariates().grid();
        long end = Math.max(
                series.endStep(),
                SeriesTotals.firstStepOf(period + 1, plan.rule().period().in(grid.zone()), grid));
        ForecastRequest whole = ForecastRequest.of(name, series.endStep() - 1, end, 1, Map.of(name, series));
        return new SeriesTotals(series, grid, plan.rule(), plan.kinds().apply(name), whole).of(period, null);
    }

    /**
     * The total of the period that an origin is in, if its steps stay at their mean so far; on its first step, at the
     * last period's.
     */
    public static double runRate(Plan plan, String name, SteppedSeries series, long origin) {
        Grid grid = plan.covariates().grid();
        Grid periods = plan.rule().period().in(grid.zone());
        long period = periods.step(grid.startMillis(origin));
        long first = SeriesTotals.firstStepOf(period, periods, grid);
        long from = first < origin ? first : SeriesTotals.firstStepOf(period - 1, periods, grid);
        double mean = Arrays.stream(series.read(from, origin))
                .filter(value -> !Double.isNaN(value))
                .average()
                .orElse(0);
        return mean
                * switch (plan.rule().measureOf(plan.kinds().apply(name))) {
                    case SUM -> SeriesTotals.firstStepOf(period + 1, periods, grid) - first;
                    case MEAN -> 1;
                    case INTEGRAL -> periods.lengthMillis(period) / 1000.0;
                };
    }

    private static Optional<Outlook> lookAhead(
            Plan plan, ForecastRequest near, long endStep, Forecaster forecaster, Model model) {
        Covariates covariates = withBillingDay(plan);
        Grid grid = covariates.grid();
        int steps = Math.toIntExact(endStep - near.origin());
        if (steps > Math.max(MOST_STEPS, near.horizon())) {
            // An outlook starts with the whole hour that its origin is in.
            Duration ahead = Duration.between(grid.start(near.origin()), grid.start(endStep))
                    .plusHours(1);
            return Outlook.of(near, ahead, covariates, forecaster, model);
        }
        String group = near.group() + " totals";
        ForecastRequest request = new ForecastRequest(
                        group,
                        near.contextStart(),
                        near.origin(),
                        steps,
                        near.series(),
                        seasonal(near, grid),
                        List.of(),
                        near.bounds(),
                        near.interval())
                .with(covariates);
        if (isMonthOfDays(plan)) {
            request = request.steeredBy(Stream.concat(
                            request.covariates().stream(),
                            BillingDays.of(request, grid).stream()
                                    .filter(fee -> !covariates.names().contains(fee.name())))
                    .toList());
        }
        try {
            return Optional.of(
                    new Outlook(grid, forecaster.forecast(List.of(request)).get(0)));
        } finally {
            // This group hears of no correction, so nothing that was worked out for it may be kept.
            forecaster.forget(group);
        }
    }

    /**
     * Bills have fees on the first of the month, which are too rare for any decile to show. Where there are none, this
     * does nothing.
     */
    private static Covariates withBillingDay(Plan plan) {
        Covariates given = plan.covariates();
        if (!isMonthOfDays(plan)) {
            return given;
        }
        List<String> names = Stream.concat(given.names().stream(), Stream.of(BuiltIn.FIRST_OF_MONTH.label()))
                .distinct()
                .toList();
        return new Covariates(names, given.grid(), given.columns(), given.calendar());
    }

    private static boolean isMonthOfDays(Plan plan) {
        return plan.rule().period() == TotalsRule.Period.MONTH
                && plan.covariates().grid().interval().meanMillis()
                        == Duration.ofDays(1).toMillis();
    }

    /** Only such series have their events studied. */
    private static List<History> seasonal(ForecastRequest request, Grid grid) {
        return request.histories().stream()
                .<History>map(history -> history instanceof SeasonalSeries
                        ? history
                        : new SeasonalSeries(history, grid, null, Exclusions.NONE))
                .toList();
    }
}
