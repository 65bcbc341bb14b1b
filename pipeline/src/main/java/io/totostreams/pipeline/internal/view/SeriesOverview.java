package io.totostreams.pipeline.internal.view;

import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Total;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What most needs a look, among some partitions' series. Each list holds the first {@link #LISTED}.
 *
 * @param statuses how many series have each {@link SeriesStatus}
 * @param breaches open alerts, the soonest first
 * @param budgets of the periods that are under way, the likeliest to be passed first
 * @param worst the reporting series that are forecast worst
 */
public record SeriesOverview(
        Map<String, Long> statuses,
        long breachCount,
        List<AlertRecord> breaches,
        long budgetCount,
        List<Budget> budgets,
        List<SeriesSummary> worst) {
    static final int LISTED = 10;

    private static final Comparator<AlertRecord> SOONEST = Comparator.comparing(
                    (AlertRecord alert) -> Objects.requireNonNullElse(alert.breachAt(), alert.startedAt()))
            .thenComparing(alert -> alert.subject().series());
    private static final Comparator<Budget> LIKELIEST =
            Comparator.comparingDouble((Budget budget) -> -budget.chance()).thenComparing(Budget::series);

    /** A series whose total has a budget. */
    public record Budget(String job, String series, String unit, Total total) {
        private double chance() {
            return Objects.requireNonNull(total.budget()).chance();
        }
    }

    public static SeriesOverview merge(List<SeriesOverview> parts) {
        Tally all = new Tally();
        for (SeriesOverview part : parts) {
            part.statuses.forEach((status, count) -> all.statuses.merge(status, count, Long::sum));
            all.breachCount += part.breachCount;
            all.budgetCount += part.budgetCount;
            part.breaches.forEach(all.breaches::offer);
            part.budgets.forEach(all.budgets::offer);
            part.worst.forEach(all.worst::offer);
        }
        return all.result();
    }

    /** Makes an overview in one pass, holding only what it will list. */
    static final class Tally {
        private final Map<String, Long> statuses = new TreeMap<>();
        private final Shortlist<AlertRecord> breaches = new Shortlist<>(SOONEST, LISTED);
        private final Shortlist<Budget> budgets = new Shortlist<>(LIKELIEST, LISTED);
        private final Shortlist<SeriesSummary> worst =
                new Shortlist<>(SeriesSearch.Order.WORST_FIRST.comparator(), LISTED);
        private long breachCount;
        private long budgetCount;

        void addSeries(SeriesSummary series, SeriesStatus status, @Nullable Total current) {
            statuses.merge(status.label(), 1L, Long::sum);
            if (status == SeriesStatus.RETIRED) {
                return;
            }
            if (status != SeriesStatus.SILENT && series.relativeError() != null) {
                worst.offer(series);
            }
            if (current != null && current.budget() != null) {
                budgetCount++;
                budgets.offer(new Budget(series.job(), series.series(), series.unit(), current));
            }
        }

        void addBreach(AlertRecord alert) {
            breachCount++;
            breaches.offer(alert);
        }

        SeriesOverview result() {
            return new SeriesOverview(
                    statuses, breachCount, breaches.toList(), budgetCount, budgets.toList(), worst.toList());
        }
    }
}
