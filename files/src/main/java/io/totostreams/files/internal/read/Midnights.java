package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;

/** Finds the zone in which a file of days, weeks or months was written, so that forecasts continue its own times. */
public final class Midnights {
    private static final int SECONDS_PER_DAY = 86_400;

    private Midnights() {}

    /** In a zone where every time is a midnight, or failing that in UTC. */
    public static Grid grid(Interval interval, long[] epochMillis) {
        Grid utc = new Grid(interval, ZoneOffset.UTC).alignedTo(epochMillis);
        if (interval.unit() == Interval.Unit.MILLIS || areMidnights(epochMillis, ZoneOffset.UTC)) {
            return utc;
        }
        int second = Math.floorMod(Math.floorDiv(epochMillis[0], 1000), SECONDS_PER_DAY);
        Stream<ZoneId> offsets = Stream.of(-second, SECONDS_PER_DAY - second)
                .filter(offset -> Math.abs(offset) <= ZoneOffset.MAX.getTotalSeconds())
                .sorted(Comparator.comparingInt(Math::abs))
                .map(ZoneOffset::ofTotalSeconds);
        // Only a region explains an offset that changes in summer. The calendar library registers other ids.
        Stream<ZoneId> regions = ZoneId.getAvailableZoneIds().stream()
                .filter(id -> id.contains("/"))
                .sorted()
                .map(ZoneId::of);
        return Stream.concat(offsets, regions)
                .filter(zone -> areMidnights(epochMillis, zone))
                .map(zone -> new Grid(interval, zone).alignedTo(epochMillis))
                .filter(grid -> areStepStarts(epochMillis, grid))
                .findFirst()
                .orElse(utc);
    }

    private static boolean areMidnights(long[] epochMillis, ZoneId zone) {
        return areStepStarts(epochMillis, new Grid(new Interval(1, Interval.Unit.DAYS), zone));
    }

    private static boolean areStepStarts(long[] epochMillis, Grid grid) {
        return Arrays.stream(epochMillis).allMatch(time -> grid.startMillis(grid.step(time)) == time);
    }
}
