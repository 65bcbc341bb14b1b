package io.totostreams.pipeline.internal.forecast;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Finds the days of the month on which daily costs jump, month after month. Such fees are too rare for any decile to
 * show.
 */
final class BillingDays {
    /** A fee stands this many deviations of the noise above the same day of nearby weeks. */
    private static final double FEE = 6;

    /** It must have come in this share of the months since it was first seen, and twice at least. */
    private static final double REGULAR = 0.75;

    private static final int[] NEARBY = {-14, -7, 7, 14};
    private static final double MEDIAN_TO_DEVIATION = 1.4826;

    /** Stands for the last day of any month. */
    private static final int LAST_DAY = 0;

    private BillingDays() {}

    /** An event for each such day of any of the series, but for the first of the month, which is always studied. */
    static List<Covariate> of(ForecastRequest request, Grid days) {
        int steps = request.contextSteps();
        List<LocalDate> dates = LongStream.range(request.contextStart(), request.origin() + request.horizon())
                .mapToObj(days::date)
                .toList();
        List<boolean[]> jumps = request.histories().stream()
                .map(history -> jumps(history.read(request.contextStart(), request.origin())))
                .toList();
        List<Covariate> found = new ArrayList<>();
        boolean atMonthsEnd = false;
        for (int day = LAST_DAY; day <= (atMonthsEnd ? 27 : 30); day++) {
            int wanted = day;
            double[] flags = Stats.map(dates.size(), step -> isDay(dates.get(step), wanted) ? 1 : 0);
            int[] past =
                    IntStream.range(0, steps).filter(step -> flags[step] > 0).toArray();
            if (day != 1 && jumps.stream().anyMatch(jumped -> isRegular(past, jumped))) {
                atMonthsEnd |= day == LAST_DAY;
                found.add(new Covariate(
                        day == LAST_DAY ? BuiltIn.LAST_OF_MONTH.label() : "day_" + day + "_of_month", flags, 0));
            }
        }
        return found;
    }

    private static boolean isDay(LocalDate date, int day) {
        return date.getDayOfMonth() == (day == LAST_DAY ? date.lengthOfMonth() : Math.min(day, date.lengthOfMonth()));
    }

    private static boolean isRegular(int[] steps, boolean[] jumped) {
        long since = IntStream.of(steps).dropWhile(step -> !jumped[step]).count();
        long seen = IntStream.of(steps).filter(step -> jumped[step]).count();
        return seen >= 2 && seen >= REGULAR * since;
    }

    private static boolean[] jumps(double[] values) {
        double[] lifts = Stats.map(
                values.length,
                step -> values[step]
                        - Robust.median(IntStream.of(NEARBY)
                                .map(away -> step + away)
                                .filter(other -> other >= 0 && other < values.length)
                                .mapToDouble(other -> values[other])
                                .toArray()));
        double noise = MEDIAN_TO_DEVIATION * Robust.median(Stats.map(lifts.length, step -> Math.abs(lifts[step])));
        boolean[] jumped = new boolean[values.length];
        IntStream.range(0, values.length).forEach(step -> jumped[step] = lifts[step] > FEE * noise);
        return jumped;
    }
}
