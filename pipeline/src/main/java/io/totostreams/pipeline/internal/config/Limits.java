package io.totostreams.pipeline.internal.config;

import java.util.List;

/**
 * What one instance takes in before it rejects points.
 *
 * @param heapBytes how much of the heap its series may take
 * @param recordBytes the largest record that it can write
 */
public record Limits(int maxGroupSize, int maxSeries, int maxPointsAtOneTime, long heapBytes, int recordBytes) {
    /** For a file, which is in memory already. */
    public static final Limits NONE =
            new Limits(Integer.MAX_VALUE, Integer.MAX_VALUE, Integer.MAX_VALUE, Long.MAX_VALUE, Integer.MAX_VALUE);

    /** Kafka's clients and the model need this much heap, and the collector a third of the rest. */
    private static final long RESERVED_BYTES = 128L << 20;

    private static final long LEAST_HEAP_BYTES = 16L << 20;

    /** A little under the default of Kafka's producers and topics. */
    private static final int RECORD_BYTES = 1_000_000;

    private static final Setting<Integer> MAX_GROUP_SIZE = new Setting<>(
            "maxGroupSize", "256", Values.integer(1, 10_000), "Points of further series in one group are rejected.");
    private static final Setting<Integer> MAX_SERIES = new Setting<>(
            "maxSeries",
            "1000000",
            Values.integer(1, 999_999_999),
            "Points of further series on one instance are [rejected](inputs.md#limits). A series counts once for each job.");
    private static final Setting<Integer> MAX_POINTS_AT_ONE_TIME = new Setting<>(
            "maxPointsAtOneTime",
            "10000",
            Values.integer(1, 999_999_999),
            "Further points that repeat a timestamp are rejected where each must be stored: in a group that has no"
                    + " interval yet, and in a counter or a delta.");

    static final List<Setting<?>> KEYS = List.of(MAX_GROUP_SIZE, MAX_SERIES, MAX_POINTS_AT_ONE_TIME);

    static Limits of(Section section) {
        return new Limits(
                section.get(MAX_GROUP_SIZE),
                section.get(MAX_SERIES),
                section.get(MAX_POINTS_AT_ONE_TIME),
                Math.max(LEAST_HEAP_BYTES, (Runtime.getRuntime().maxMemory() - RESERVED_BYTES) / 3 * 2),
                RECORD_BYTES);
    }

    /** A record's key, headers and framing count against Kafka's limit too. */
    Limits withLargestRecord(int bytes) {
        return new Limits(
                maxGroupSize, maxSeries, maxPointsAtOneTime, heapBytes, Math.min(recordBytes, bytes - bytes / 25));
    }
}
