package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.RawSeries;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.PrimitiveIterator;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/** Gives the points of whole series in the order in which collectors would have sent them. */
public final class TimeOrder {
    /** Takes one point. {@code series} is a place in the list. */
    public interface PointConsumer {
        void accept(int series, long epochMillis, double value);
    }

    private record Cursor(int series, int point, long epochMillis, PrimitiveIterator.OfInt rest) {}

    private TimeOrder() {}

    /** Points with one time keep the order that they had. */
    public static void forEach(List<RawSeries> all, PointConsumer action) {
        PriorityQueue<Cursor> next = new PriorityQueue<>(
                Comparator.comparingLong(Cursor::epochMillis).thenComparingInt(Cursor::series));
        for (int series = 0; series < all.size(); series++) {
            long[] times = all.get(series).epochMillis();
            PrimitiveIterator.OfInt order = IntStream.range(0, times.length)
                    .boxed()
                    .sorted(Comparator.comparingLong(point -> times[point]))
                    .mapToInt(Integer::intValue)
                    .iterator();
            cursor(all, series, order).ifPresent(next::add);
        }
        while (!next.isEmpty()) {
            Cursor at = next.remove();
            action.accept(at.series(), at.epochMillis(), all.get(at.series()).values()[at.point()]);
            cursor(all, at.series(), at.rest()).ifPresent(next::add);
        }
    }

    private static Optional<Cursor> cursor(List<RawSeries> all, int series, PrimitiveIterator.OfInt order) {
        if (!order.hasNext()) {
            return Optional.empty();
        }
        int point = order.nextInt();
        return Optional.of(new Cursor(series, point, all.get(series).epochMillis()[point], order));
    }
}
