package io.totostreams.ensembles.internal.features;

/** Fills empty steps, for methods that cannot do without a value. */
public final class Gaps {
    private static final int SHORT_GAP = 3;

    private Gaps() {}

    /** A short gap is bridged by a straight line, and a long one repeats the season before it. */
    public static double[] fill(double[] values, int season) {
        double[] filled = values.clone();
        int start = 0;
        while (start < filled.length) {
            int end = start;
            while (end < filled.length && Double.isNaN(filled[end])) {
                end++;
            }
            fillGap(filled, start, end, season);
            start = end + 1;
        }
        return filled;
    }

    private static void fillGap(double[] values, int start, int end, int season) {
        if (start == end) {
            return;
        }
        double after = end < values.length ? values[end] : values[Math.max(0, start - 1)];
        double before = start > 0 ? values[start - 1] : after;
        for (int i = start; i < end; i++) {
            values[i] = end - start > SHORT_GAP && i >= season
                    ? values[i - season]
                    : before + (after - before) * (i - start + 1) / (end - start + 1);
        }
    }
}
