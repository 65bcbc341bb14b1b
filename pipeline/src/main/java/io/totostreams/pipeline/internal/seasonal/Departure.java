package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;

/**
 * How far a series has lately been from its baseline, in units of its usual error at that time of day.
 *
 * @param levels over the last bucket, and over the last 1, 4 and 24 hours
 * @param shift the departure of the last three buckets
 * @param shifted from 0 to 1, how surely that is a new level, which lasts, and not a swing, which fades
 * @param age for how many buckets it has been far out on that side
 * @param limit the largest swing that the regression knows, at which the levels are clipped
 */
record Departure(double[] levels, double shift, double shifted, int age, double limit) {
    /** No input of the regression may be larger, so that no outage or spike has more say than a large swing. */
    static final double LIMIT = 20;

    /** Noise alone seldom keeps three buckets this far out. */
    private static final double LEAST_LIMIT = 4;

    /** A bucket with an error this large is part of an outage, or of a new level. */
    static final double FAR = 10;

    /** Half of a shift is expected to be left after this many times its age. */
    private static final double LASTS = 12;

    /**
     * The largest swing that these errors show. A regression that was fitted on a quiet series has learned that nothing
     * lasts, so anything much larger must count as a shift.
     */
    static double limitOf(double[] errors, int[] known) {
        double largest =
                Robust.quantile(Stats.map(known.length, i -> Math.abs(medianOfLast(errors, known[i], 3, 1))), 0.995);
        return Double.isNaN(largest) ? LIMIT : Math.max(LEAST_LIMIT, Math.min(LIMIT, largest));
    }

    /** Up to and including the bucket {@code last}, which must have an error. */
    static Departure of(double[] errors, int last, double limit, LocalDays days) {
        double shift = medianOfLast(errors, last, 3, 1);
        double shifted = Robust.ramp(Math.abs(shift), limit, 2 * limit);
        double[] levels = {
            errors[last],
            medianOver(60, 3, errors, last, days),
            medianOver(240, 6, errors, last, days),
            medianOver(1440, 12, errors, last, days)
        };
        Arrays.setAll(levels, i -> (1 - shifted) * Robust.clipped(levels[i], limit));
        int age = 0;
        while (shifted > 0
                && age <= Math.min(last, days.slots())
                && !(errors[last - age] * Math.signum(shift) < limit / 2)) {
            age++;
        }
        return new Departure(levels, shift, shifted, Math.max(1, age), limit);
    }

    /**
     * How much of the shift is expected at a lead, in buckets. The longer that a new level has held, the longer it
     * will.
     */
    double carried(double lead) {
        double relative = lead / (LASTS * age);
        // What the regression cannot see, since its inputs are clipped, is carried in any case.
        double lasting = shift - (1 - shifted) * Robust.clipped(shift, limit);
        return lasting / (1 + relative * relative);
    }

    /** A long stretch is sampled, since a fit takes thousands of these. */
    private static double medianOver(int minutes, int leastBuckets, double[] errors, int last, LocalDays days) {
        int count = Math.max(leastBuckets, days.slotsIn(minutes));
        return medianOfLast(errors, last, count, Math.max(1, count / 48));
    }

    private static double medianOfLast(double[] errors, int last, int count, int stride) {
        double[] sample = new double[Math.min(count - 1, last) / stride + 1];
        for (int i = 0; i < sample.length; i++) {
            sample[i] = errors[last - i * stride];
        }
        return Robust.median(sample);
    }
}
