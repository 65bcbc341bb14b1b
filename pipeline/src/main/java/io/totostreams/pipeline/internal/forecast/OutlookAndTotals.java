package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.seasonal.Outlook;
import io.totostreams.pipeline.internal.seasonal.SeasonalForecaster;
import io.totostreams.pipeline.internal.seasonal.SeasonalRequest;
import io.totostreams.pipeline.internal.series.GroupClock;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;

/** What is made with a forecast and reaches beyond it, when that is due: an outlook, and totals. */
record OutlookAndTotals(Optional<Outlook> outlook, Optional<Totals> totals) {
    static final OutlookAndTotals NONE = new OutlookAndTotals(Optional.empty(), Optional.empty());

    /**
     * Both are due at the first origin of each hour, or of each step if those are longer, and with its revisions.
     *
     * @param lastPeriod the start of the period of the group's last totals, if it has had any
     */
    static OutlookAndTotals of(
            SeasonalRequest request,
            GroupClock clock,
            Covariates covariates,
            SeasonalForecaster forecaster,
            OptionalLong lastPeriod) {
        Grid grid = clock.grid();
        long originMillis = grid.startMillis(request.plain().origin());
        long previousMillis = grid.startMillis(request.plain().origin() - clock.refresh());
        Optional<Grid> hours = Outlook.gridFor(grid);
        boolean due = hours.map(each -> each.step(originMillis) > each.step(previousMillis))
                .orElse(true);
        Optional<Outlook> outlook = Optional.ofNullable(clock.job().outlookAt(grid.interval()))
                .filter(ahead -> due)
                .flatMap(ahead -> Outlook.of(request, ahead, covariates, forecaster));
        TotalsRule rule = clock.job().totals();
        if (rule == null) {
            return new OutlookAndTotals(outlook, Optional.empty());
        }
        Grid periods = rule.period().in(grid.zone());
        long startMillis = periods.startMillis(periods.step(originMillis));
        if (!due && lastPeriod.equals(OptionalLong.of(startMillis))) {
            return new OutlookAndTotals(outlook, Optional.empty());
        }
        Totals.Plan plan = new Totals.Plan(
                rule,
                covariates,
                series -> Objects.requireNonNull(clock.members().get(series))
                        .history()
                        .kind());
        boolean hasJustEnded = lastPeriod.equals(OptionalLong.of(periods.startMillis(periods.step(originMillis) - 1)));
        return new OutlookAndTotals(outlook, Optional.of(Totals.of(plan, request, hasJustEnded, forecaster)));
    }
}
