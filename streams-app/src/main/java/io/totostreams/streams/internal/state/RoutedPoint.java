package io.totostreams.streams.internal.state;

import io.totostreams.forecaster.internal.series.SeriesId;

/** A point on its way to its group, which is the key of its record. */
public record RoutedPoint(SeriesId series, long epochMillis, double value, Source source) {
    public byte[] toBytes() {
        return Wire.writer()
                .putSeries(series)
                .putLong(epochMillis)
                .putDouble(value)
                .putText(source.topic())
                .putInt(source.partition())
                .putLong(source.offset())
                .putBytes(source.bytes())
                .toBytes();
    }

    public static RoutedPoint from(byte[] bytes) {
        Wire in = Wire.reader(bytes);
        return new RoutedPoint(
                in.getSeries(),
                in.getLong(),
                in.getDouble(),
                new Source(in.getText(), in.getInt(), in.getLong(), in.getBytes()));
    }
}
