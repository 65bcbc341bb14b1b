package io.totostreams.pipeline.internal.group;

import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import java.util.HashMap;
import java.util.Map;

/**
 * How far each input partition has been read, as this partition of groups can tell from its points. With it, a group
 * whose points have no key knows that its earliest are all in, long before the end of a backlog.
 */
final class InputPositions {
    /** Producers spread records evenly, but in batches, so records that were sent together may be this far apart. */
    private static final int OFFSET_SLACK = 1000;

    /** A point's offset and time, and the wall clock when it came. */
    record Position(long offset, long epochMillis, long arrivedMillis) {}

    private final Map<InputWatermark.Input, Position> newest = new HashMap<>();

    Position see(RoutedPoint point, long nowMillis) {
        Position position = new Position(point.source().offset(), point.epochMillis(), nowMillis);
        newest.put(
                new InputWatermark.Input(point.source().topic(), point.source().partition()), position);
        return position;
    }

    /** Whether every input partition has been read past a point: to its end, or in both offset and event time. */
    boolean havePassed(Position point, InputWatermark settled) {
        return !settled.byInput().isEmpty()
                && settled.byInput().entrySet().stream().allMatch(input -> {
                    Position read = newest.get(input.getKey());
                    return input.getValue() > point.arrivedMillis()
                            || (read != null
                                    && read.offset() >= point.offset() + OFFSET_SLACK
                                    && read.epochMillis() >= point.epochMillis());
                });
    }
}
