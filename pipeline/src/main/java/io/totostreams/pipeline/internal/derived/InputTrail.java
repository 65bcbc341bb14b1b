package io.totostreams.pipeline.internal.derived;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.OptionalDouble;

/**
 * What is kept of one input of a derived series: the first and last reading of each step that a window still reaches.
 * That is all that Prometheus's formula for a rate reads, if the window is whole steps.
 *
 * @param isDelta whether each reading is an amount, and not a level or a total
 * @param marks oldest first, and never empty
 * @param earlier the last two readings whole, from which a counter's next increase is told
 * @param ended whether its sender has said that it is gone
 * @param replica the one that its readings are taken from, or 0
 */
record InputTrail(
        SeriesId series, boolean isDelta, List<Mark> marks, Kind.Earlier earlier, boolean ended, int replica) {
    /** A reading is overdue once this many of the usual gaps have passed without it. */
    private static final double OVERDUE_GAPS = 1.5;

    /**
     * As in Prometheus, a series whose next reading would be this many gaps away is taken to have started or stopped.
     */
    private static final double EDGE_GAPS = 1.1;

    /**
     * One reading.
     *
     * @param sinceMillis the start of the stretch that a delta covers; otherwise its own time
     * @param total all that the series has grown up to it, across resets
     * @param number counts the readings, those that are not kept too
     */
    record Mark(long millis, long sinceMillis, double value, double total, int number) {}

    static InputTrail start(SeriesId series, boolean isDelta, Reading reading, Grid grid) {
        Mark first = new Mark(
                reading.epochMillis(),
                since(isDelta, reading, grid),
                reading.value(),
                isDelta ? reading.value() : 0,
                0);
        return new InputTrail(series, isDelta, List.of(first), Kind.Earlier.NONE.then(reading), false, 0);
    }

    InputTrail takenFrom(SeriesId name, int otherReplica) {
        return new InputTrail(name, isDelta, marks, earlier, ended, otherReplica);
    }

    /** Goes on with a later reading of another replica, whose total need not continue this one's. */
    InputTrail passedTo(int otherReplica, Reading reading, Grid grid) {
        InputTrail next = then(reading.asFirst(), grid);
        List<Mark> kept = new ArrayList<>(next.marks);
        // Replicas scrape out of step, and one short gap would make the next reading look overdue.
        if (kept.size() > 2 && reading.epochMillis() - lastMillis() < gap(marks.get(0), last())) {
            Mark added = kept.remove(kept.size() - 1);
            kept.remove(last());
            kept.add(new Mark(added.millis(), added.sinceMillis(), added.value(), added.total(), last().number()));
        }
        return new InputTrail(series, isDelta, kept, next.earlier, false, otherReplica);
    }

    /** Whether a reading that was due before a time has not come. With only one reading, that cannot be told yet. */
    boolean hasLapsedBy(long millis) {
        long gapMillis = marks.size() < 2 ? ReplicaLabels.LONGEST_GAP_MILLIS : (long) gap(marks.get(0), last());
        return ended || lastMillis() + gapMillis < millis;
    }

    /** Readings must come in order. One that does not, or that repeats, changes nothing. */
    InputTrail then(Reading reading, Grid grid) {
        Mark last = last();
        if (Double.isNaN(reading.value())) {
            return reading.epochMillis() < last.millis()
                    ? this
                    : new InputTrail(series, isDelta, marks, earlier, true, replica);
        }
        if (isDelta
                ? reading.compareTo(Objects.requireNonNull(earlier.second())) <= 0
                : reading.epochMillis() <= last.millis()) {
            return this;
        }
        List<Mark> longer = new ArrayList<>(marks);
        if (marks.size() > 1 && grid.step(marks.get(marks.size() - 2).millis()) == grid.step(reading.epochMillis())) {
            longer.remove(marks.size() - 1);
        }
        longer.add(new Mark(
                reading.epochMillis(),
                since(isDelta, reading, grid),
                reading.value(),
                last.total() + growthTo(reading, grid),
                last.number() + 1));
        return new InputTrail(series, isDelta, longer, earlier.then(reading), false, replica);
    }

    /** Keeps the marks from a time on, and one before them. At least two stay, which tell the gap between readings. */
    InputTrail from(long millis) {
        int first = Math.max(0, Math.min(marks.size() - 2, firstFrom(millis) - 1));
        return first == 0
                ? this
                : new InputTrail(series, isDelta, marks.subList(first, marks.size()), earlier, ended, replica);
    }

    long lastMillis() {
        return last().millis();
    }

    /** When it will be late with its next reading. Never for a delta, which reports only when something happens. */
    long overdueMillis() {
        return isDelta || marks.size() < 2
                ? Long.MAX_VALUE
                : lastMillis() + (long) (OVERDUE_GAPS * gap(marks.get(0), last()));
    }

    /**
     * Its value at the end of a step, if it has reported in the step or is not yet overdue. A delta's is the step's
     * sum.
     */
    OptionalDouble latest(long startMillis, long endMillis) {
        if (isDelta) {
            return increase(startMillis, endMillis);
        }
        boolean stillDue = marks.size() > 1 && overdueMillis() > endMillis;
        return !ended && (lastMillis() >= startMillis || stillDue)
                ? OptionalDouble.of(last().value())
                : OptionalDouble.empty();
    }

    /** How much it grew in a window, which must not end before its last reading. */
    OptionalDouble increase(long fromMillis, long toMillis) {
        long covered = last().millis() - last().sinceMillis();
        if (covered > 0) {
            // The reading that covers the end of the window has yet to come, so the window ends with the last one.
            long shift = toMillis - last().millis() < covered ? toMillis - last().millis() : 0;
            return OptionalDouble.of(last().total() - totalAt(fromMillis - shift));
        }
        int index = firstFrom(fromMillis);
        if (index == marks.size()) {
            return isDelta ? OptionalDouble.of(0) : OptionalDouble.empty();
        }
        Mark first = marks.get(index);
        Mark last = last();
        if (isDelta) {
            return OptionalDouble.of(last.total() - first.total() + first.value());
        }
        boolean alone = index == marks.size() - 1;
        if (index > 0 && (alone ? !ended : first.millis() - fromMillis >= EDGE_GAPS * gap(first, last))) {
            // Prometheus would give too little, or nothing. The reading before the window tells what the gap held.
            Mark before = marks.get(index - 1);
            return OptionalDouble.of(pace(before, last)
                    * (last.millis() - fromMillis + reach((double) (toMillis - last.millis()), gap(before, last))));
        }
        if (alone) {
            return OptionalDouble.empty();
        }
        double pace = pace(first, last);
        double toStart = (double) (first.millis() - fromMillis);
        // A counter was never below zero.
        double backToZero = pace > 0 && first.value() >= 0 ? first.value() / pace : toStart;
        return OptionalDouble.of(pace
                * (reach(Math.min(toStart, backToZero), gap(first, last))
                        + (last.millis() - first.millis())
                        + reach((double) (toMillis - last.millis()), gap(first, last))));
    }

    /** What a delta had added up to at a time, with each reading spread over the stretch that it covers. */
    private double totalAt(long millis) {
        int index = firstFrom(millis);
        if (index == marks.size()) {
            return last().total();
        }
        Mark next = marks.get(index);
        double totalBefore = next.total() - next.value();
        if (millis > next.sinceMillis()) {
            return totalBefore
                    + next.value()
                            * (double) (millis - next.sinceMillis())
                            / (double) (next.millis() - next.sinceMillis());
        }
        if (index == 0) {
            return totalBefore;
        }
        // The readings between two marks are not kept.
        Mark previous = marks.get(index - 1);
        return previous.total()
                + (totalBefore - previous.total())
                        * (double) (millis - previous.millis())
                        / (double) (next.sinceMillis() - previous.millis());
    }

    private static long since(boolean isDelta, Reading reading, Grid grid) {
        return isDelta && reading.coversAStretch(grid) ? reading.startMillis() : reading.epochMillis();
    }

    /** Where a slip or a wrap leaves it unknown, the counter is taken to have kept its pace. */
    private double growthTo(Reading reading, Grid grid) {
        if (isDelta) {
            return reading.value();
        }
        Aggregation.Partial rate = Kind.COUNTER.add(null, earlier, reading, grid);
        double pace = rate != null ? rate.value() / 1000 : marks.size() > 1 ? pace(marks.get(0), last()) : 0;
        return pace * (reading.epochMillis() - lastMillis());
    }

    /** How far a series is extended from its outermost reading towards the edge of a window. */
    private static double reach(double toEdge, double gap) {
        return toEdge < EDGE_GAPS * gap ? toEdge : gap / 2;
    }

    private static double pace(Mark from, Mark to) {
        return (to.total() - from.total()) / (double) (to.millis() - from.millis());
    }

    private static double gap(Mark from, Mark to) {
        return (double) (to.millis() - from.millis()) / (to.number() - from.number());
    }

    private int firstFrom(long millis) {
        int index = marks.size();
        while (index > 0 && marks.get(index - 1).millis() >= millis) {
            index--;
        }
        return index;
    }

    private Mark last() {
        return marks.get(marks.size() - 1);
    }
}
