package io.totostreams.pipeline.internal.config;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.promql.Expression;
import io.totostreams.pipeline.internal.promql.LabelChoice;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import java.util.List;

/**
 * One entry under {@code derived}: an expression whose results are series under a name of their own.
 *
 * @param text the expression as the user wrote it
 */
public record Derivation(
        String name,
        Interval interval,
        String text,
        Expression expression,
        List<SeriesSelector> selectors,
        LabelChoice labels) {
    public Derivation(String name, Interval interval, String text, Expression expression) {
        this(name, interval, text, expression, expression.selectors().toList(), expression.keptLabels());
    }

    /** Whether the expression reads this series. */
    public boolean reads(SeriesId series) {
        for (SeriesSelector selector : selectors) {
            if (selector.matches(series)) {
                return true;
            }
        }
        return false;
    }

    /**
     * The one derived series that an input can affect. So inputs are sent straight to its group, and no step is keyed
     * twice.
     */
    public SeriesId resultOf(SeriesId input) {
        return SeriesId.of(name, labels.of(input.tags()));
    }

    /** It is worked out at the job's own steps if those are shorter, so that none of them is empty. */
    public Grid gridWithin(Grid ofJob) {
        return ofJob.interval().meanMillis() <= interval.meanMillis() ? ofJob : new Grid(interval, ofJob.zone());
    }
}
