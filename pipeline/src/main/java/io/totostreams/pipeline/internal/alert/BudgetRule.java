package io.totostreams.pipeline.internal.alert;

import io.totostreams.core.internal.units.Phrases;
import io.totostreams.core.internal.units.Quantities;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.detect.Resolution;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Total;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Fires once in a period whose total is likely enough to pass its budget, and stays open until the period ends. */
record BudgetRule(SeriesAlertState state, OpenAlerts alerts) {
    private static final DateTimeFormatter DAY = DateTimeFormatter.ofPattern("d MMM", Locale.ENGLISH);

    /** A forecast with no total says nothing of the budget. {@code rule} is null once the job has no totals. */
    void judge(@Nullable TotalsRule rule, SeriesForecast forecast, @Nullable Total total) {
        long nowMillis = forecast.millisAt(0);
        expire(nowMillis);
        Double amount = rule == null ? null : rule.budget();
        // A budget that was raised is a new one, which may alert in the same period.
        if (amount == null || amount != state.budget.amount()) {
            end(nowMillis, Resolution.MUTED, "no longer has that budget");
        }
        Total.Budget budget = total == null ? null : total.budget();
        if (!alerts.has(AlertKind.BUDGET)
                && rule != null
                && total != null
                && budget != null
                && Objects.equals(amount, budget.amount())
                && budget.chance() >= rule.probability()) {
            state.budget = new SeriesAlertState.Budget(total.end().toEpochMilli(), budget.amount());
            alerts.raise(describe(total, budget, forecast.grid().zone()));
        }
    }

    void expire(long nowMillis) {
        if (nowMillis >= state.budget.endMillis()) {
            end(state.budget.endMillis(), Resolution.EXPIRED, "has reached the end of its budget's period");
        }
    }

    void end(long atMillis, Resolution resolution, String summary) {
        alerts.resolve(new Alert(AlertKind.BUDGET, atMillis, summary), resolution);
    }

    private Alert describe(Total total, Total.Budget budget, ZoneId zone) {
        AlertRecord.Range expected = total.expected();
        Instant overrun = budget.overrunAt();
        boolean passed = overrun != null && overrun.isBefore(total.asOf());
        String when = overrun == null
                ? ""
                : (passed ? " on " : ", around ")
                        + (total.period().equals("day")
                                ? Phrases.time(overrun.toEpochMilli())
                                : DAY.format(overrun.atZone(zone)));
        String limit = "its " + total.period() + "'s budget of " + amount(budget.amount(), total);
        String summary = (passed
                        ? "passed " + limit
                        : "is " + Math.min(99, Math.round(100 * budget.chance())) + "% likely to pass " + limit)
                + when + ": "
                + amount(total.soFar(), total) + " so far, and " + amount(expected.median(), total) + " expected ("
                + amount(expected.low(), total) + " to " + amount(expected.high(), total) + ")"
                + (total.missingSteps() == 0 ? "" : "; steps with no value: " + total.missingSteps());
        return new Alert(
                AlertKind.BUDGET,
                total.asOf().toEpochMilli(),
                summary,
                total.soFar(),
                new Band(expected.low(), expected.median(), expected.high()),
                overrun == null ? null : overrun.toEpochMilli(),
                new AlertRecord.Extent(null, null, null, null, budget.chance()));
    }

    private String amount(double value, Total total) {
        Quantities quantities = new Quantities(state.unit);
        return (total.of().equals(TotalsRule.Measure.INTEGRAL.label()) ? quantities.integrated() : quantities)
                .amount(value);
    }
}
