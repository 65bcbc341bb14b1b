package io.totostreams.pipeline.internal.forecast;

import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.pipeline.internal.config.TotalsRule;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.forecast.IssuerState.TotalsId;
import io.totostreams.pipeline.internal.series.GroupMember;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.Total;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Makes the public records of one request's totals.
 *
 * @param last names the group's totals before these, if it has had any
 */
record TotalsRecords(
        Totals totals,
        TotalsRule rule,
        Instant asOf,
        @Nullable TotalsId last) {
    /** The chance of an overrun is no better known than to this many parts. */
    private static final double CHANCE_PARTS = 1000;

    /** Each further total of one period is its next revision. */
    TotalsId id() {
        long startMillis = totals.periods().startMillis(totals.periods().step(asOf.toEpochMilli()));
        return new TotalsId(startMillis, last != null && last.startMillis() == startMillis ? last.revision() + 1 : 0);
    }

    Total current(GroupMember member) {
        return summary(periodsOf(member).get(0), member);
    }

    /** For the totals topic: the last word on a period that has just ended, and then the periods to come. */
    List<Forecast> records(GroupMember member, Forecast near) {
        PeriodTotal ended = totals.ended().get(member.subject().series());
        Forecast coming = record(periodsOf(member), id().revision(), member, near);
        return ended == null || last == null
                ? List.of(coming)
                : List.of(record(List.of(ended), last.revision() + 1, member, near), coming);
    }

    private List<PeriodTotal> periodsOf(GroupMember member) {
        return Objects.requireNonNull(totals.bySeries().get(member.subject().series()));
    }

    private Forecast record(List<PeriodTotal> periods, int revision, GroupMember member, Forecast near) {
        long first = periods.get(0).period();
        return new Forecast(
                near.subject(),
                totals.periods().start(first),
                totals.periods().lengthMillis(first),
                near.contextStart(),
                revision,
                near.model(),
                ForecastRecords.labels(totals.uses()),
                Map.of(),
                Rounding.toSpread(PeriodTotal.quantiles(periods)),
                near.seasonalHistoryStart(),
                null,
                null,
                summary(periods.get(0), member),
                null);
    }

    private Total summary(PeriodTotal total, GroupMember member) {
        Band band = Band.of(Rounding.toSpread(PeriodTotal.quantiles(List.of(total))), 0);
        Double amount = rule.budget();
        Long overrunMillis = total.overrunMillis();
        return new Total(
                rule.period().label(),
                rule.measureOf(member.history().kind()).label(),
                totals.periods().start(total.period()),
                totals.periods().start(total.period() + 1),
                asOf,
                total.soFar(),
                total.missingSteps(),
                band.toRange(),
                amount == null
                        ? null
                        : new Total.Budget(
                                amount,
                                Math.rint(CHANCE_PARTS * total.chanceAbove(amount)) / CHANCE_PARTS,
                                overrunMillis == null ? null : Instant.ofEpochMilli(overrunMillis)));
    }
}
