package io.totostreams.cli.internal.demo;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.series.TimeOrder;
import io.totostreams.streams.internal.clients.PointProducer;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongToDoubleFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * The shop's slow series, in real time: two disks, of which one is filling, and two bills, of which one is too high.
 */
public final class BackOffice {
    public static final double DISK_LIMIT_PERCENT = 90;

    /** Between the two bills, in a month of any length. */
    public static final double MONTHLY_BUDGET = 30_000;

    public static final Interval DISK_INTERVAL = Interval.parse("5m");

    private static final Duration DISK_HISTORY = Duration.ofDays(28);

    /** The rest is backfilled, which is quicker. */
    private static final Duration DISK_REPLAYED = Duration.ofHours(16);

    private static final Duration BILL_HISTORY = Duration.ofDays(200);
    private static final Duration BILL_REPLAYED = Duration.ofDays(40);
    private static final double DAY_MILLIS = 86_400_000;

    private record Metric(SeriesId id, long stepMillis, LongToDoubleFunction valueAt) {
        /** A point is sent once its step is over. */
        RawSeries between(long fromMillis, long toMillis) {
            long[] times = LongStream.range(fromMillis / stepMillis, toMillis / stepMillis)
                    .map(step -> step * stepMillis)
                    .toArray();
            return new RawSeries(
                    id.key(), times, LongStream.of(times).mapToDouble(valueAt).toArray());
        }
    }

    private final long startMillis;
    private final List<Metric> disks;
    private final List<Metric> bills;
    private long sentMillis;

    public BackOffice(long nowMillis) {
        startMillis = nowMillis;
        sentMillis = nowMillis;
        disks = List.of(disk("/orders", 81, 1.6), disk("/logs", 48, 0));
        bills = List.of(bill("compute", 1180), bill("storage", 910));
    }

    /** The part of the history that is backfilled. */
    List<RawSeries> olderPast() {
        return past(DISK_HISTORY, DISK_REPLAYED, BILL_HISTORY, BILL_REPLAYED);
    }

    /** The rest of the history, which is sent as live points. */
    List<RawSeries> recentPast() {
        return past(DISK_REPLAYED, Duration.ZERO, BILL_REPLAYED, Duration.ZERO);
    }

    /** Each argument counts back from the demo's start. */
    private List<RawSeries> past(Duration disksFrom, Duration disksTo, Duration billsFrom, Duration billsTo) {
        return Stream.concat(
                        disks.stream()
                                .map(disk -> disk.between(
                                        startMillis - disksFrom.toMillis(), startMillis - disksTo.toMillis())),
                        bills.stream()
                                .map(bill -> bill.between(
                                        startMillis - billsFrom.toMillis(), startMillis - billsTo.toMillis())))
                .toList();
    }

    /** Sends the points that have come due. */
    void sendUntil(long nowMillis, PointProducer producer) {
        List<RawSeries> due = Stream.concat(disks.stream(), bills.stream())
                .map(metric -> metric.between(sentMillis, nowMillis))
                .toList();
        TimeOrder.forEach(
                due,
                (series, millis, value) ->
                        producer.send(SeriesId.parse(due.get(series).name()), millis, value));
        sentMillis = nowMillis;
    }

    private Metric disk(String mount, double percentNow, double percentPerDay) {
        return new Metric(
                SeriesId.of("disk_used_percent", Map.of("mount", mount)),
                DISK_INTERVAL.meanMillis(),
                millis -> Math.rint(100
                                * (percentNow
                                        + percentPerDay * (millis - startMillis) / DAY_MILLIS
                                        - 2.5 * Math.cos(2 * Math.PI * millis / DAY_MILLIS)
                                        + 0.2 * noise(mount, millis)))
                        / 100);
    }

    private static Metric bill(String account, double perDay) {
        return new Metric(SeriesId.of("cloud_cost", Map.of("account", account)), (long) DAY_MILLIS, millis -> {
            boolean weekend = Instant.ofEpochMilli(millis)
                            .atZone(ZoneOffset.UTC)
                            .getDayOfWeek()
                            .getValue()
                    > 5;
            return Math.rint(perDay * (weekend ? 0.8 : 1.05) * (1 + 0.03 * noise(account, millis)));
        });
    }

    private static double noise(String name, long millis) {
        return new SplittableRandom(millis + name.hashCode()).nextGaussian();
    }
}
