package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A forecast with no model: the baseline, corrected by how the series has lately departed from it.
 *
 * @param quantiles [the nine deciles, the steps of the horizon], with NaN where there is no baseline
 * @param surprise from 0 to 1, how far the latest values are from anything that the baseline can explain
 * @param silentSteps how many steps before the origin have no value
 */
record BaselineForecast(double[][] quantiles, double surprise, int silentSteps) {
    /** A new level may not hold, so the band grows by this share of the shift within an hour. */
    private static final double DOUBT_OF_SHIFT = 0.15;

    /**
     * Empty if no recent step has both a value and a baseline.
     *
     * @param recent the steps that end at the origin, less any effect of covariates
     */
    static Optional<BaselineForecast> of(Baseline baseline, double[] recent, long origin, int horizon) {
        long from = origin - recent.length;
        double[] expected = baseline.steps(from, origin + horizon);
        double[] residuals = Stats.minus(recent, expected);
        int known = recent.length;
        while (known > 0 && Double.isNaN(residuals[known - 1])) {
            known--;
        }
        return known == 0
                ? Optional.empty()
                : Optional.of(new Maker(baseline, from, expected, recent, Arrays.copyOf(residuals, known))
                        .forecast(recent.length, horizon));
    }

    /** Its arrays all start at the step {@code from}. */
    private static final class Maker {
        private final Baseline baseline;
        private final LocalDays days;
        private final long from;
        private final int known;
        private final double[] expected;
        private final double[] scales;
        private final double[] scatter;
        private final FineDetail detail;
        private final double[] errors;
        private final Departure departure;
        private final double[] recentHints;

        Maker(Baseline baseline, long from, double[] expected, double[] recent, double[] residuals) {
            this.baseline = baseline;
            this.days = baseline.days();
            this.from = from;
            this.known = residuals.length;
            this.expected = expected;
            this.scales = baseline.bySteps(from, from + expected.length, baseline::scale);
            this.scatter = baseline.bySteps(from, from + expected.length, baseline::scatter);
            if (FineDetail.followsCycle(days, known)) {
                // A bucket's range is then mostly the cycle's own shape, and says little of its noise.
                Arrays.fill(scatter, Robust.median(scatter));
            }
            // A value that was stuck far from the baseline, as in an outage, says nothing of the series' noise.
            double[] unstuck = Stats.map(
                    known,
                    i -> i > 0
                                    && recent[i] == recent[i - 1]
                                    && Math.abs(residuals[i]) > Departure.FAR * (scales[i] + scatter[i])
                            ? Double.NaN
                            : residuals[i]);
            this.detail = FineDetail.of(unstuck, scatter, from, days);
            this.errors = bucketErrors(residuals);
            this.departure = Departure.of(
                    errors, errors.length - 1, baseline.fit().regression().limit(), days);
            long lastPlace = placeOf(known - 1);
            int hour = Math.max(1, days.slotsIn(60));
            double[][] hints = IntStream.range(0, LikeDays.HINTS)
                    .mapToObj(hint -> Stats.map(hour, i -> baseline.hint(hint, lastPlace + 1 - hour + i)))
                    .toArray(double[][]::new);
            this.recentHints = LeadRegression.recent(hints, hour - 1, days);
        }

        BaselineForecast forecast(int origin, int horizon) {
            double[][] quantiles = Stats.byStep(horizon, ahead -> decilesAt(origin + ahead));
            double unexplained = Math.abs(errors[errors.length - 1] - departure.carried(0));
            return new BaselineForecast(
                    quantiles, Robust.ramp(unexplained, Departure.FAR, 3 * Departure.FAR), origin - known);
        }

        /** The baseline's error and the noise inside a bucket are independent, so their spreads add as squares. */
        private double[] decilesAt(int index) {
            long place = placeOf(index);
            double perBucket = (double) days.grid().bucketMillis() / days.grid().stepMillis();
            double lead = Math.max(1, (index - known + (perBucket + 1) / 2) / perBucket);
            double[] error = baseline.fit()
                    .regression()
                    .predict(LeadRegression.inputs(departure, hint -> baseline.hint(hint, place), recentHints), lead);
            double shift = shiftAt(index, departure.carried(lead));
            double median = expected[index]
                    + shift
                    + scales[index] * error[4]
                    + scatter[index] * (detail.at(from + index) + detail.noise()[4]);
            // The regression knows leads of up to a day, and errors go on growing slowly after that.
            double widening = Math.pow(Math.max(1, lead / days.slots()), 0.25);
            double whole = departure.carried(0) * scales[known - 1];
            double doubt = DOUBT_OF_SHIFT * whole * Math.min(1, lead / Math.max(1, days.slotsIn(60)));
            return Stats.map(9, level -> {
                double wide = widening * scales[index] * (error[level] - error[4]);
                double fine = scatter[index] * (detail.noise()[level] - detail.noise()[4]);
                double unsure = doubt * (level - 4) / 4;
                return median + Math.signum(level - 4) * Math.sqrt(wide * wide + fine * fine + unsure * unsure);
            });
        }

        /**
         * A level that is far from the old is a multiple of it, where that has a meaning, so that a dead service stays
         * at zero.
         */
        private double shiftAt(int index, double carried) {
            double shift = carried * scales[known - 1];
            double now = expected[known - 1];
            boolean proportional =
                    now > 0 && now + shift >= -0.1 * now && expected[index] > now / 10 && expected[index] < 10 * now;
            // A small shift is as likely to be an added load, and stays as it is.
            double share =
                    proportional ? Robust.ramp(Math.abs(departure.carried(0) * scales[known - 1]) / now, 0.3, 0.8) : 0;
            return share == 0 ? shift : shift * (1 + share * (expected[index] / now - 1));
        }

        /** The mean scaled error of each bucket's worth of steps, counted back from the last that is known. */
        private double[] bucketErrors(double[] residuals) {
            int size = days.grid().stepsPerBucket();
            int count = (known + size - 1) / size;
            return Stats.map(count, bucket -> {
                double sum = 0;
                int values = 0;
                for (int i = Math.max(0, known - (count - bucket) * size);
                        i < known - (count - bucket - 1) * size;
                        i++) {
                    if (!Double.isNaN(residuals[i])) {
                        sum += (residuals[i] - scatter[i] * detail.at(from + i)) / scales[i];
                        values++;
                    }
                }
                return sum / values;
            });
        }

        private long placeOf(int index) {
            return days.place(days.grid().bucketOf(from + index));
        }
    }
}
