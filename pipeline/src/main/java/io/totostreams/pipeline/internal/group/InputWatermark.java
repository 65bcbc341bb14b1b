package io.totostreams.pipeline.internal.group;

import java.util.Map;

/**
 * How far one partition of groups has caught up with the input. An input partition is <em>settled</em> up to a
 * wall-clock time once every point that it held then has arrived.
 *
 * @param byInput the time of each input partition
 * @param limit no group may count on a later time, because a partition that is new may have been given its points
 */
public record InputWatermark(Map<Input, Long> byInput, long limit) {
    /** A partition of an input topic. */
    public record Input(String topic, int partition) {}

    /** All of the input, up to one time. */
    public static InputWatermark at(long millis) {
        return new InputWatermark(Map.of(), millis);
    }

    public InputWatermark noLaterThan(long millis) {
        return new InputWatermark(byInput, Math.min(limit, millis));
    }

    /** The time of the slowest input partition. */
    public long all() {
        return byInput.values().stream().reduce(limit, Math::min);
    }

    /** The time of the fastest. */
    long any() {
        return Math.min(limit, byInput.values().stream().max(Long::compare).orElse(limit));
    }

    /** A partition that is gone holds nothing up. */
    long of(String topic, int partition) {
        return Math.min(limit, byInput.getOrDefault(new Input(topic, partition), limit));
    }
}
