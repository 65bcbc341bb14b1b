package io.totostreams.pipeline.internal.rules;

import io.totostreams.pipeline.internal.rules.RulesState.OpenBudget;
import io.totostreams.pipeline.internal.units.Quantities;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Total;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Fires once in a period whose total is likely enough to pass its budget, and stays open until the period ends. */
final class BudgetRule {
    private static final DateTimeFormatter DAY = DateTimeFormatter.ofPattern("d MMM", Locale.ENGLISH);

    private final Quantities quantities;

    /** Null unless an alert is open. */
    private @Nullable OpenBudget open;

    BudgetRule(@Nullable OpenBudget open, Quantities quantities) {
        this.open = open;
        this.quantities = quantities;
    }

    /** A forecast with no total says nothing of the budget. {@code rule} is null once the job has no totals. */
    void judge(@Nullable TotalsRule rule, SeriesForecast forecast, @Nullable Total total, Consumer<Alert> alerts) {
        long nowMillis = forecast.millisAt(0);
        expire(nowMillis).ifPresent(alerts);
        Double amount = rule == null ? null : rule.budget();
        // A budget that was raised is a new one, which may alert in the same period.
        if (open != null && (amount == null || amount != open.amount())) {
            end(nowMillis, Resolution.MUTED, "no longer has that budget").ifPresent(alerts);
        }
        Total.Budget budget = total == null ? null : total.budget();
        if (open == null
                && rule != null
                && total != null
                && budget != null
                && Objects.equals(amount, budget.amount())
                && budget.chance() >= rule.probability()) {
            open = new OpenBudget(nowMillis, total.end().toEpochMilli(), budget.amount());
            alerts.accept(describe(total, budget, forecast.grid().zone()));
        }
    }

    Optional<Alert> expire(long nowMillis) {
        return open == null || nowMillis < open.endMillis()
                ? Optional.empty()
                : end(open.endMillis(), Resolution.EXPIRED, "has reached the end of its budget's period");
    }

    Optional<Alert> end(long atMillis, Resolution resolution, String summary) {
        Optional<Alert> ended = Optional.ofNullable(open)
                .map(was -> Alert.resolved(Alert.Kind.BUDGET, was.startedMillis(), atMillis, resolution, summary));
        open = null;
        return ended;
    }

    @Nullable
    OpenBudget state() {
        return open;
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
        long nowMillis = total.asOf().toEpochMilli();
        return new Alert(
                Alert.Kind.BUDGET,
                nowMillis,
                nowMillis,
                total.soFar(),
                new Band(expected.low(), expected.median(), expected.high()),
                overrun == null ? null : overrun.toEpochMilli(),
                summary,
                new AlertRecord.Extent(null, null, null, null, budget.chance()),
                Urgency.ALWAYS,
                null);
    }

    private String amount(double value, Total total) {
        return (total.of().equals(TotalsRule.Measure.INTEGRAL.label()) ? quantities.integrated() : quantities)
                .amount(value);
    }
}
