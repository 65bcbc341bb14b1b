package io.totostreams.pipeline.internal.detect;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The highest peaks that one view's error has had on one side, each from an excursion of its own. They fade with time.
 * It is plain data, changed in place.
 */
final class Peaks {
    /** A height that has been reached this many times is a habit of the series. */
    static final int KEPT = 4;

    private static final double HALF_LIFE_STEPS = 5000;

    /** An excursion is over once it has not risen for this long. */
    private static final double EXCURSION_STEPS = 10;

    /** While an excursion is still climbing, it must not raise its own bar. */
    private static final int CLIMBING_STEPS = 2;

    /** A peak, in the series' own unit. */
    record Peak(double size, long step) {
        double sizeAt(long now) {
            return size * Math.exp(Math.log(0.5) * (now - step) / HALF_LIFE_STEPS);
        }
    }

    /** The highest first. */
    final List<Peak> past = new ArrayList<>(0);

    @Nullable
    Peak current;

    double highest(long step) {
        double before = past.isEmpty() ? 0 : past.get(0).sizeAt(step);
        return current == null || step - current.step() <= CLIMBING_STEPS ? before : Math.max(before, current.size());
    }

    /** 0 unless there have been {@link #KEPT} excursions. */
    double habitual(long step) {
        return past.size() < KEPT ? 0 : past.get(KEPT - 1).sizeAt(step);
    }

    /** Takes every step, with 0 for one that is within the noise. */
    void add(double size, long step) {
        if (current != null && step - current.step() > EXCURSION_STEPS) {
            past.add(current);
            past.sort(Comparator.comparingDouble(peak -> -peak.sizeAt(step)));
            past.subList(Math.min(KEPT, past.size()), past.size()).clear();
            current = null;
        }
        if (size > (current == null ? 0 : current.size())) {
            current = new Peak(size, step);
        }
    }

    void forget(LongPredicate atStep) {
        past.removeIf(peak -> atStep.test(peak.step()));
        current = current == null || atStep.test(current.step()) ? null : current;
    }
}
