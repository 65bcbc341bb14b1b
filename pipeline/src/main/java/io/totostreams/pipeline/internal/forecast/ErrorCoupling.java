package io.totostreams.pipeline.internal.forecast;

/**
 * How far a series' errors go together across the steps of a forecast. At 1 they all err the same way, and a total's
 * range is the sum of the steps' ranges. Independent errors mostly cancel, and give one over the root of their number.
 *
 * <p>Earlier forecasts are not kept, so it is measured on a stand-in for the model: the mean of the last four cycles.
 */
final class ErrorCoupling {
    private static final int CYCLES_AVERAGED = 4;
    private static final int MOST_TRIALS = 48;

    /** Trials reach back this many times the length of the forecast. */
    private static final int MOST_STRETCHES = 16;

    /** Until a series has shown otherwise, any two of its errors are taken to have this correlation. */
    private static final double USUAL_CORRELATION = 0.3;

    /** What that belief is worth, in stretches of history as long as the forecast. */
    private static final double USUAL_WEIGHT = 2;

    private ErrorCoupling() {}

    /**
     * For the steps from {@code from} up to {@code to} after the end of a context that repeats every {@code cycle}
     * steps.
     */
    static double of(double[] context, int cycle, int from, int to) {
        int last = context.length - to;
        int first = Math.max(Math.max(cycle, CYCLES_AVERAGED), last - MOST_STRETCHES * to);
        double ofSums = 0;
        double ofSizes = 0;
        int stride = Math.max(1, (last - first) / MOST_TRIALS);
        for (int origin = last; origin >= first; origin -= stride) {
            double sum = 0;
            for (int lead = from; lead < to; lead++) {
                double error = context[origin + lead] - standIn(context, origin + lead % cycle, cycle);
                sum += Double.isNaN(error) ? 0 : error;
                ofSizes += Double.isNaN(error) ? 0 : Math.abs(error);
            }
            ofSums += Math.abs(sum);
        }
        double usual = Math.sqrt(USUAL_CORRELATION + (1 - USUAL_CORRELATION) / (to - from));
        double stretches = 1 + (last - first) / (double) to;
        return ofSizes > 0 ? (stretches * ofSums / ofSizes + USUAL_WEIGHT * usual) / (stretches + USUAL_WEIGHT) : usual;
    }

    private static double standIn(double[] context, int step, int cycle) {
        double sum = 0;
        int count = 0;
        for (int earlier = step - cycle; earlier >= Math.max(0, step - CYCLES_AVERAGED * cycle); earlier -= cycle) {
            sum += Double.isNaN(context[earlier]) ? 0 : context[earlier];
            count += Double.isNaN(context[earlier]) ? 0 : 1;
        }
        return sum / count;
    }
}
