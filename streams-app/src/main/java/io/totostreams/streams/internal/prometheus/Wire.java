package io.totostreams.streams.internal.prometheus;

import com.google.protobuf.WireFormat;

/**
 * The tags of the protobuf fields of remote write that we use: {@code prometheus.WriteRequest} for version 1.0, and
 * {@code io.prometheus.write.v2.Request} for 2.0. They are so few that generated classes would cost more than they
 * save.
 */
final class Wire {
    private static final int NUMBER = WireFormat.WIRETYPE_VARINT;
    private static final int DOUBLE = WireFormat.WIRETYPE_FIXED64;
    private static final int NESTED = WireFormat.WIRETYPE_LENGTH_DELIMITED;

    static final int V1_SERIES = 1 << 3 | NESTED;
    static final int V1_FAMILY = 3 << 3 | NESTED;
    static final int V2_SYMBOL = 4 << 3 | NESTED;
    static final int V2_SERIES = 5 << 3 | NESTED;

    // In a series. Version 1.0 has a message for each label, and 2.0 a list of places among the symbols.
    static final int LABELS = 1 << 3 | NESTED;
    static final int V2_UNPACKED_LABEL = 1 << 3 | NUMBER;
    static final int SAMPLE = 2 << 3 | NESTED;
    static final int V1_HISTOGRAM = 4 << 3 | NESTED;
    static final int V2_HISTOGRAM = 3 << 3 | NESTED;
    static final int V2_METADATA = 5 << 3 | NESTED;
    static final int V2_CREATED = 6 << 3 | NUMBER;

    static final int LABEL_NAME = 1 << 3 | NESTED;
    static final int LABEL_VALUE = 2 << 3 | NESTED;

    static final int SAMPLE_VALUE = 1 << 3 | DOUBLE;
    static final int SAMPLE_TIME = 2 << 3 | NUMBER;
    static final int SAMPLE_START = 3 << 3 | NUMBER;

    static final int HISTOGRAM_COUNT = 1 << 3 | NUMBER;
    static final int HISTOGRAM_FLOAT_COUNT = 2 << 3 | DOUBLE;
    static final int HISTOGRAM_SUM = 3 << 3 | DOUBLE;
    static final int HISTOGRAM_TIME = 15 << 3 | NUMBER;
    static final int HISTOGRAM_START = 17 << 3 | NUMBER;

    static final int METADATA_TYPE = 1 << 3 | NUMBER;
    static final int V1_METADATA_NAME = 2 << 3 | NESTED;
    static final int V1_METADATA_UNIT = 5 << 3 | NESTED;
    static final int V2_METADATA_UNIT = 4 << 3 | NUMBER;

    private Wire() {}
}
