package io.totostreams.pipeline.internal.detect;

import io.totostreams.pipeline.internal.seasonal.Norm;
import java.util.List;

/** Over how long a stretch an error is taken. */
enum ErrorWindow {
    /** One step against the norm at the series' recent level: a spike or a sudden drop. */
    STEP(0),
    /** The same for the last few steps: a smaller change that lasts. */
    MEAN(1),
    /** The last half hour against the norm itself: a drift, which the recent level would follow. */
    LEVEL(2);

    static final List<ErrorWindow> ALL = List.of(values());

    /** A drift is taken over this many steps at least, however long they are. */
    private static final int FEWEST_DRIFT_STEPS = 24;

    /** Its place in arrays of state, which are stored. */
    final int index;

    ErrorWindow(int index) {
        this.index = index;
    }

    /** The weight of the newest step in this view. */
    double rate(long stepMillis) {
        return switch (this) {
            case STEP -> 1;
            case MEAN -> 2.0 / (Norm.meanSteps(stepMillis) + 1);
            case LEVEL -> 1.0 / Math.max(FEWEST_DRIFT_STEPS, Norm.levelSteps(stepMillis));
        };
    }
}
