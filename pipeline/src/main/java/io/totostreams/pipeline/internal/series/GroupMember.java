package io.totostreams.pipeline.internal.series;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Aggregation.Partial;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.units.Units;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.records.Subject;
import java.time.Duration;
import java.time.Instant;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A series in a group. */
public final class GroupMember {
    /** The share of a step by which the times of regular points may wander. */
    private static final double JITTER = 0.05;

    /** Prometheus marks a series stale after one failed scrape too, and then the next sample takes that back. */
    private static final Duration STALE_AFTER = Duration.ofMinutes(2);

    /** With long steps it waits longer, since an alert that has ended can fire again only as a step closes. */
    private static final Duration STALE_AT_THE_LATEST = Duration.ofMinutes(10);

    private final StoredSeries history;
    private final Subject subject;

    /** Null until it is asked for. */
    private @Nullable String unit;

    private String lastTopic = "";
    private int lastPartition;
    private long newestFromThere = ClockState.NEVER;

    /** The wall clock when its stale marker was first found to stand, or 0. */
    private long staleSinceMillis;

    GroupMember(String job, StoredSeries history) {
        this.history = history;
        this.subject = new Subject(
                job,
                history.id().key().intern(),
                history.id().metric(),
                history.id().tags());
    }

    public StoredSeries history() {
        return history;
    }

    public Subject subject() {
        return subject;
    }

    /** That of its steps, or empty. */
    public String unit() {
        unit = unit == null ? Units.of(subject.metric(), history.unit(), history.kind()) : unit;
        return unit;
    }

    /** Keeps the series' first origin, its latest unit, and whether its kind has been told. */
    void declare(RoutedPoint point) {
        history.setSender(history.sender().after(point, history.kind()));
        if (point.origin().isKnown() && history.keyOwners().holders().isEmpty()) {
            history.setKeyOwners(SeriesKeyOwners.NONE.passedTo(point.origin().hashes(), point.epochMillis()));
        }
        String declared = point.unit();
        if (!declared.isEmpty() && !declared.equals(history.unit())) {
            history.setUnit(declared);
            unit = null;
        }
    }

    void markStale(long epochMillis, Grid grid) {
        if (history.lastObserved(grid.step(epochMillis) + 1, Long.MAX_VALUE).isEmpty()) {
            history.setSender(
                    history.sender().marked(epochMillis, history.sender().isStale()));
            staleSinceMillis = 0;
        }
    }

    /** Returns true, once, when its stale marker has stood for a while by the wall clock. */
    boolean turnsStale(long nowMillis, Grid grid) {
        SenderNotes sender = history.sender();
        if (!sender.hasFreshMarker()) {
            return false;
        }
        staleSinceMillis = staleSinceMillis == 0 ? nowMillis : staleSinceMillis;
        long patience = Math.max(
                STALE_AFTER.toMillis(), Math.min(grid.interval().meanMillis(), STALE_AT_THE_LATEST.toMillis()));
        history.setSender(sender.marked(sender.markedMillis(), nowMillis - staleSinceMillis >= patience));
        return history.sender().isStale();
    }

    /** When it stopped, or null if it goes on. */
    public @Nullable Instant staleAt() {
        return history.sender().isStale()
                ? Instant.ofEpochMilli(history.sender().markedMillis())
                : null;
    }

    /** The first step that a delta's next reading will add to, unless that is overdue after this long a silence. */
    long awaitedStep(long silentMillis, Grid grid) {
        Reading newest = history.kind() == Kind.DELTA
                ? history.readings().map(ReadingLog::newest).orElse(null)
                : null;
        return newest != null
                        && newest.coversAStretch(grid)
                        && silentMillis / 2 < newest.epochMillis() - newest.startMillis()
                ? grid.step(newest.epochMillis())
                : Long.MAX_VALUE;
    }

    /**
     * Whether a sum lacks some of the points that each of the three steps before it had, and so says nothing of the
     * level.
     */
    public boolean isShortOfPoints(long step, Job.Steps steps) {
        boolean summed = history.kind() == Kind.DELTA
                ? !steps.emptyAsZero()
                : history.kind() == Kind.GAUGE && steps.aggregation() == Aggregation.SUM;
        if (!summed) {
            return false;
        }
        long usual = points(step - 1);
        return points(step) < usual && points(step - 2) == usual && points(step - 3) == usual;
    }

    /**
     * Whether a counter fell in a step. What it counted between its last reading and its restart is lost, so the rate
     * is too low.
     */
    public boolean wasReset(long step, Grid grid) {
        return history.kind() == Kind.COUNTER
                && history.readings()
                        .map(log -> log.falls(grid.startMillis(step), grid.startMillis(step + 1)))
                        .orElse(false);
    }

    /** Makes a reading all that its step holds. Returns false, having done nothing, for an empty step or a counter. */
    boolean restate(Reading reading, Grid grid, Aggregation aggregation, StoredSeries.StepConsumer onChange) {
        long step = grid.step(reading.epochMillis());
        Partial before = history.kind() == Kind.COUNTER ? null : history.partial(step);
        if (before != null && before.value() != reading.value()) {
            history.put(
                    step,
                    (history.kind() == Kind.GAUGE ? aggregation : Aggregation.SUM)
                            .add(null, reading.epochMillis(), reading.value()),
                    onChange);
        }
        return before != null;
    }

    private long points(long step) {
        Partial partial = history.partial(step);
        return partial == null ? 0 : partial.support();
    }

    /**
     * Whether a step has less in it than the three before it usually had, which suggests that a collector has yet to
     * flush the rest.
     */
    boolean looksUnfinished(long step, Grid grid, Aggregation aggregation) {
        boolean timed =
                history.kind() == Kind.COUNTER || (history.kind() == Kind.GAUGE && aggregation == Aggregation.LAST);
        long[] before = LongStream.range(step - 3, step)
                .map(earlier -> filling(earlier, grid, aggregation))
                .sorted()
                .toArray();
        long filled = filling(step, grid, aggregation);
        if (timed) {
            return filled < before[1] - JITTER * grid.lengthMillis(step);
        }
        // A series with one point to a step is not taken for a denser one because some points were sent twice.
        return before[0] > 1 && filled < before[1];
    }

    /** A count of points or, where none is kept, the milliseconds of the step that its points account for. */
    private long filling(long step, Grid grid, Aggregation aggregation) {
        Partial partial = history.partial(step);
        if (partial == null) {
            return 0;
        }
        boolean holdsTime = history.kind() == Kind.GAUGE && aggregation == Aggregation.LAST;
        return partial.support() - (holdsTime ? grid.startMillis(step) : 0);
    }

    /**
     * Notes a point, and returns the newest step that came before it in the same input partition. Order within a
     * partition is the producer's own, so it shows a point to be too old even while a backlog holds the group open.
     */
    long follow(Source source, long step) {
        if (!source.sharesPartitionWith(lastTopic, lastPartition)) {
            lastTopic = source.topic().intern();
            lastPartition = source.partition();
            newestFromThere = ClockState.NEVER;
        }
        long newest = newestFromThere;
        newestFromThere = Math.max(newest, step);
        return newest;
    }
}
