package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Interval;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The settings of a job's totals. {@code docs/totals.md} lists them. */
final class TotalsKeys {
    private static final Setting<TotalsRule.Period> PERIOD = new Setting<>(
            "totals.period",
            null,
            Values.oneOf(TotalsRule.Period.class),
            "`day`, `week` or `month`, in the job's `timeZone`. It turns totals on.");
    private static final Setting<TotalsRule.Measure> OF = new Setting<>(
            "totals.of",
            null,
            Values.oneOf(TotalsRule.Measure.class),
            "`sum`, `mean`, or `integral`: each step times its seconds. By default `integral` for a counter, and otherwise `sum`.");
    private static final Setting<Double> BUDGET = new Setting<>(
            "totals.budget",
            null,
            Values.number(-Double.MAX_VALUE, Double.MAX_VALUE, "a number, without commas or a currency"),
            "What each series' total should stay under.");
    private static final Setting<Double> PROBABILITY = new Setting<>(
            "totals.probability",
            "0.5",
            Values.share(0.05, 0.99, "a share from 0.05 to 0.99"),
            "The chance of an overrun at which the budget alerts.");

    static final List<Setting<?>> JOB = List.of(PERIOD, OF, BUDGET, PROBABILITY);

    private TotalsKeys() {}

    static @Nullable TotalsRule rule(Section section, @Nullable Interval interval) {
        TotalsRule.Period period = section.find(PERIOD);
        if (period == null) {
            JOB.stream()
                    .filter(section::isGiven)
                    .findFirst()
                    .filter(given -> !given.equals(PERIOD))
                    .ifPresent(given -> section.addFault(section.nameOf(given)
                            + " needs a period: totals.period, or --total, with day, week or month"));
            return null;
        }
        TotalsRule rule = new TotalsRule(period, section.find(OF), section.find(BUDGET), section.get(PROBABILITY));
        Optional.ofNullable(interval).flatMap(rule::fault).ifPresent(section::addFault);
        return rule;
    }
}
