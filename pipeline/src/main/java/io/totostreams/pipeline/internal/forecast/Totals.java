package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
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

    public static Totals of(Plan plan, SeasonalRequest request, boolean withEnded, SeasonalForecaster forecaster) {
        ForecastRequest near = request.plain();
        Grid grid = plan.covariates().grid();
        plan.rule().fault(grid.interval()).ifPresent(fault -> {
            throw new BadInputException(fault);
        });
        Grid periods = plan.rule().period().in(grid.zone());
        long current = periods.step(grid.startMillis(near.origin()));
        long end = Math.max(current + 1, periods.step(grid.startMillis(near.origin() + near.horizon())));
        Optional<Outlook> far = lookAhead(plan, request, SeriesTotals.firstStepOf(end, periods, grid), forecaster);
        Totals totals = new Totals(
                periods,
                new LinkedHashMap<>(),
                new HashMap<>(),
                far.map(made -> made.forecast().covariates()).orElse(Map.of()));
        for (int row = 0; row < near.series().size(); row++) {
            String name = near.series().get(row);
            SeasonalSeries read = request.seasonal().get(row);
            int place = far.map(made -> made.forecast().request().series().indexOf(name))
                    .orElse(-1);
            Remainder remainder = place < 0
                    ? Remainder.level(
                            read.read(near.contextStart(), near.origin()), periods, current, (int) (end - current))
                    : Remainder.of(
                            far.orElseThrow().forecast(),
                            place,
                            far.orElseThrow().grid());
            // What an excluded event cost teaches nothing, but it was spent.
            SeriesTotals series = new SeriesTotals(plan, name, read.steps(), near.contextStart(), near.origin());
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
        return new SeriesTotals(plan, name, series, series.endStep() - 1, end).of(period, null);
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
            Plan plan, SeasonalRequest request, long endStep, SeasonalForecaster forecaster) {
        ForecastRequest near = request.plain();
        Covariates covariates = withBillingDay(plan);
        Grid grid = covariates.grid();
        int steps = Math.toIntExact(endStep - near.origin());
        if (steps > Math.max(MOST_STEPS, near.horizon())) {
            // An outlook starts with the whole hour that its origin is in.
            Duration ahead = Duration.between(grid.start(near.origin()), grid.start(endStep))
                    .plusHours(1);
            return Outlook.of(request, ahead, covariates, forecaster);
        }
        ForecastRequest far = near.lookingAhead(near.group() + " totals", steps).with(covariates);
        if (isMonthOfDays(plan)) {
            Stream<Covariate> fees = BillingDays.of(far, grid).stream()
                    .filter(fee -> !covariates.names().contains(fee.name()));
            far = far.steeredBy(Stream.concat(far.covariates().stream(), fees).toList());
        }
        return Optional.of(new Outlook(grid, forecaster.forecastOnce(new SeasonalRequest(far, request.seasonal()))));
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
}
