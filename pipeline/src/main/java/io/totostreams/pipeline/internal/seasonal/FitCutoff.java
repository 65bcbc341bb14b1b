package io.totostreams.pipeline.internal.seasonal;

import java.time.Duration;

/**
 * Which history a step's baseline and norms are worked out from: that before the day's local midnight.
 *
 * <p>Working them out takes milliseconds for each series, so a large service that did it all at midnight would fall
 * many minutes behind. Short steps therefore have an <em>early</em> cutoff for the first three hours of the day, which
 * leaves out the last three of the day before. Each cutoff's history is then complete three hours before it is needed,
 * and series can take turns to work it out. No result depends on when that was.
 */
record FitCutoff(LocalDays days, long day, boolean early) {

    private static final int LEAD_MINUTES = 180;

    /** From this length on, the steps themselves leave the time. */
    private static final Duration LONG_STEP = Duration.ofMinutes(5);

    /** The first turn leaves time for late points, and the last for a forecast to fall due before the lead is over. */
    private static final int FIRST_TURN_MINUTES = 10;

    private static final int LAST_TURN_MINUTES = 165;

    static FitCutoff at(LocalDays days, long step) {
        long place = days.place(days.grid().bucketOf(step));
        return new FitCutoff(
                days, Math.floorDiv(place, days.slots()), Math.floorMod(place, days.slots()) < earlySlots(days));
    }

    FitCutoff next() {
        return early ? new FitCutoff(days, day, false) : new FitCutoff(days, day + 1, earlySlots(days) > 0);
    }

    /** The first bucket that it does not read. */
    long endBucket() {
        return days.firstBucket(day) - (early ? earlySlots(days) : 0);
    }

    long endStep() {
        return days.grid().firstStep(endBucket());
    }

    long endMillis() {
        return endBucket() * days.grid().bucketMillis();
    }

    /** The first step of its day. */
    long midnightStep() {
        return days.grid().firstStep(days.firstBucket(day));
    }

    /** It serves no slot of its day from this one on. */
    int endSlot() {
        return early ? earlySlots(days) : days.slots();
    }

    /** The step from which a series works it out ahead of need, or the largest long if it has nowhere to keep it. */
    long turnOf(SeasonalSeries series) {
        return earlySlots(days) == 0
                ? Long.MAX_VALUE
                : series.steps()
                        .dailyFits()
                        .map(fits -> stepOfTurn(fits.turn()))
                        .orElse(Long.MAX_VALUE);
    }

    /**
     * From 0 for the first turn to 1 for the last. On the night that clocks go forward, it is needed an hour sooner.
     */
    long stepOfTurn(double turn) {
        int last = LAST_TURN_MINUTES - (equals(at(days, stepAfterEnd(LAST_TURN_MINUTES))) ? 60 : 0);
        return stepAfterEnd(FIRST_TURN_MINUTES + turn * (last - FIRST_TURN_MINUTES));
    }

    private long stepAfterEnd(double minutes) {
        return endStep() + (long) (60_000 * minutes / days.grid().stepMillis());
    }

    private static int earlySlots(LocalDays days) {
        return !days.isOwnCycle() && days.grid().stepMillis() < LONG_STEP.toMillis() ? days.slotsIn(LEAD_MINUTES) : 0;
    }
}
