package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import java.util.List;
import java.util.Map;

/**
 * Keeps apart the origins that report under one key at the same time. The first keeps the key, and the others get a
 * tag. One that only follows another, as after an upgrade, inherits the key. This needs stored state, so it is decided
 * in the group, where all points of a key meet.
 */
record OriginSplitter(Map<String, GroupMember> members, Job job, Grid grid) {
    /** The point under the series that it belongs to. */
    RoutedPoint place(RoutedPoint point) {
        if (!point.origin().isKnown()) {
            return point;
        }
        GroupMember member = members.get(point.series().key());
        if (member == null || member.history().keyOwners().holders().isEmpty()) {
            // A series that was split off keeps its tag, even after the plain one has expired.
            for (int part = 0; part < OtlpSource.TAGS.size(); part++) {
                if (wasSplit(point, part)) {
                    return split(point, part);
                }
            }
            return point;
        }
        StoredSeries series = member.history();
        SeriesKeyOwners keyOwners = series.keyOwners();
        int part = keyOwners.holder().difference(point.origin().hashes());
        if (part >= 0) {
            return contest(point, series, part);
        }
        boolean followsAnother = keyOwners.holders().size() > 1
                && point.epochMillis() <= keyOwners.holder().sinceMillis();
        return followsAnother ? point.asFirst() : point;
    }

    /** Places a point whose origin differs from that of the key's holder, first in this part. */
    private RoutedPoint contest(RoutedPoint point, StoredSeries series, int part) {
        SeriesKeyOwners keyOwners = series.keyOwners();
        List<Integer> origin = point.origin().hashes();
        List<Integer> parts = origin.subList(0, part + 1);
        boolean otherKind = job.steps().kinds().of(point.series().metric()).isEmpty() && point.kind() != series.kind();
        if (otherKind || keyOwners.displaced().contains(parts) || wasSplit(point, part)) {
            return split(point, part);
        }
        int former = keyOwners.lastHolder(parts);
        if (former >= 0) {
            long lostMillis = keyOwners.holders().get(former + 1).sinceMillis();
            if (point.epochMillis() < lostMillis) {
                return point;
            }
            if (grid.step(point.epochMillis()) - grid.step(lostMillis) <= Kind.MAX_GAP_STEPS) {
                // It never stopped, so what looked like its successor reports beside it.
                forgetTotalsFrom(series, lostMillis);
                series.setKeyOwners(keyOwners.returnedTo(former));
                return place(point);
            }
        }
        if (point.epochMillis() <= reportedUntil(series)) {
            return split(point, part);
        }
        series.setKeyOwners(keyOwners.passedTo(origin, point.epochMillis()));
        return point.asFirst();
    }

    /** For a counter's readings that turn out to be another's, which no increase may be counted from. */
    private static void forgetTotalsFrom(StoredSeries series, long epochMillis) {
        if (series.kind() == Kind.COUNTER) {
            series.readings().ifPresent(log -> log.forgetFrom(epochMillis));
        }
    }

    /** A gauge keeps no readings, so only the start of its last step is known. */
    private long reportedUntil(StoredSeries series) {
        long since = series.keyOwners().holder().sinceMillis();
        if (series.kind() != Kind.GAUGE) {
            return Math.max(
                    since,
                    series.readings()
                            .map(ReadingLog::newest)
                            .map(Reading::epochMillis)
                            .orElse(since));
        }
        long first = grid.step(since);
        return Math.max(
                since,
                grid.startMillis(series.lastObserved(first, Long.MAX_VALUE).orElse(first)));
    }

    private boolean wasSplit(RoutedPoint point, int part) {
        return members.containsKey(point.origin().tag(point.series(), part).key());
    }

    /** The tagged series may be contested in its turn, over a later part. */
    private RoutedPoint split(RoutedPoint point, int part) {
        SeriesId tagged = point.origin().tag(point.series(), part);
        return tagged.equals(point.series()) ? point : place(point.under(tagged));
    }
}
