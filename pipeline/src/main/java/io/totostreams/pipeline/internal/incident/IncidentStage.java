package io.totostreams.pipeline.internal.incident;

import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Predicate;

/**
 * The last stage, through which all alerts pass. Its signals come from many partitions, each at its own pace, so it
 * holds them back and takes them in the order of event time. An incident's id then does not depend on which arrived
 * first.
 *
 * <p>A signal's turn comes once it has waited for a while, and no partition has been judging older steps during that
 * while.
 */
public final class IncidentStage {
    /** A page must not wait long, even while another job replays old data. */
    private static final Wait LIVE = new Wait(Duration.ofMillis(500), Duration.ofSeconds(5));

    /**
     * A signal from old data can wait longer. The least wait outlasts the ten seconds for which the partitions of an
     * instance that has died stand still before the others notice.
     */
    private static final Wait REPLAYED = new Wait(Duration.ofSeconds(12), Duration.ofMinutes(30));

    /** Taking more signals than this in one call would outlast a transaction. */
    private static final int MOST_AT_ONCE = 20_000;

    /** Series are in different partitions, so their signals of one time arrive in any order, and are taken by name. */
    private static final Comparator<Waiting> TURNS = Comparator.comparingLong(
                    (Waiting held) -> held.signal().millis())
            .thenComparing(held -> held.signal() instanceof Signal.Change change
                    ? change.alert().subject().series()
                            + change.alert().subject().job()
                    : "")
            .thenComparingLong(Waiting::sequence);

    private record Wait(Duration least, Duration most) {}

    private record Waiting(long sequence, Signal.Scoped signal, long arrivedMillis) {}

    private record Report(long arrivedMillis, long oldestMillis) {}

    private final IncidentStore store;
    private final IncidentOutput output;

    /** By scope, in the order in which they are to be taken. */
    private final Map<String, NavigableSet<Waiting>> waiting = new TreeMap<>();

    private final Deque<Report> reports = new ArrayDeque<>();

    /** How many changes of each alert are waiting. */
    private final Map<AlertKey, Integer> changing = new HashMap<>();

    private final RollCall rollCall = new RollCall();
    private long nextSequence;
    private long lastLiveMillis;

    public IncidentStage(ByteStore bytes, IncidentOutput output, long nowMillis) {
        this.store = new IncidentStore(bytes);
        this.output = output;
        store.forEachWaiting((sequence, signal) -> hold(sequence, signal, nowMillis));
    }

    public void take(Signal signal, long nowMillis) {
        if (signal instanceof Signal.Scoped scoped) {
            store.putWaiting(nextSequence, scoped);
            hold(nextSequence, scoped, nowMillis);
        } else if (signal instanceof Signal.Progress progress) {
            reports.add(new Report(nowMillis, progress.millis()));
        } else if (signal instanceof Signal.StillOpen open) {
            confirm(open.change(), nowMillis);
        } else {
            expire(rollCall.absentAt((Signal.RollCallEnd) signal, store), nowMillis);
        }
    }

    /** Whether a signal of the present may be waiting, which is worth a prompt {@link #advance}. */
    public boolean isUrgent(long nowMillis) {
        return !waiting.isEmpty() && nowMillis - lastLiveMillis <= LIVE.most().toMillis();
    }

    /** For a time in which partitions may have work that they cannot report, such as a rebalance. */
    public void stall(long nowMillis) {
        reports.add(new Report(nowMillis, Long.MIN_VALUE));
    }

    /** Takes the signals whose turn has come. */
    public void advance(long nowMillis) {
        reports.removeIf(
                report -> report.arrivedMillis() < nowMillis - REPLAYED.least().toMillis());
        long liveUpTo = watermark(nowMillis, LIVE);
        long replayedUpTo = watermark(nowMillis, REPLAYED);
        release(MOST_AT_ONCE, held -> {
            boolean replayed = held.signal().replayed();
            Wait wait = replayed ? REPLAYED : LIVE;
            long waited = nowMillis - held.arrivedMillis();
            return waited >= wait.most().toMillis()
                    || (waited >= wait.least().toMillis()
                            && held.signal().millis() <= (replayed ? replayedUpTo : liveUpTo));
        });
    }

    /** For the end of a file, after which nothing can come. */
    public void finish() {
        release(Integer.MAX_VALUE, held -> true);
    }

    /** An open alert that is unknown here was lost with this stage's state, and fires anew. */
    private void confirm(Signal.Change open, long nowMillis) {
        rollCall.note(open.alert());
        AlertKey key = AlertKey.of(open.alert());
        if (store.openAlert(key) == null && !changing.containsKey(key)) {
            take(open, nowMillis);
        }
    }

    /** At once, since an end that waited its turn could meet a new alert of the same series. */
    private void expire(List<AlertRecord> absent, long nowMillis) {
        for (AlertRecord alert : absent) {
            if (!changing.containsKey(AlertKey.of(alert))) {
                IncidentTracker tracker = new IncidentTracker(store, "", output);
                tracker.take(new Signal.Change(
                        "", nowMillis, alert.expiredAt(Instant.ofEpochMilli(nowMillis)), Urgency.NEVER));
                tracker.finish();
            }
        }
    }

    private void hold(long sequence, Signal.Scoped signal, long nowMillis) {
        if (signal instanceof Signal.Change change) {
            rollCall.note(change.alert());
            changing.merge(AlertKey.of(change.alert()), 1, Integer::sum);
        }
        lastLiveMillis = signal.replayed() ? lastLiveMillis : nowMillis;
        waiting.computeIfAbsent(signal.scope(), scope -> new TreeSet<>(TURNS))
                .add(new Waiting(sequence, signal, nowMillis));
        nextSequence = sequence + 1;
    }

    /** The time of the oldest step that any partition has been judging within the least wait. */
    private long watermark(long nowMillis, Wait wait) {
        return reports.stream()
                .filter(report ->
                        report.arrivedMillis() >= nowMillis - wait.least().toMillis())
                .mapToLong(Report::oldestMillis)
                .min()
                .orElse(Long.MAX_VALUE);
    }

    /** A signal whose turn has come takes along those of its scope that are no later. */
    private void release(int limit, Predicate<Waiting> isDue) {
        int left = limit;
        for (Map.Entry<String, NavigableSet<Waiting>> scope : waiting.entrySet()) {
            NavigableSet<Waiting> queue = scope.getValue();
            OptionalLong upTo = queue.stream()
                    .filter(isDue)
                    .mapToLong(held -> held.signal().millis())
                    .max();
            while (left > 0
                    && upTo.isPresent()
                    && !queue.isEmpty()
                    && queue.first().signal().millis() <= upTo.getAsLong()) {
                IncidentTracker tracker = new IncidentTracker(store, scope.getKey(), output);
                for (long millis = queue.first().signal().millis();
                        left > 0 && !queue.isEmpty() && queue.first().signal().millis() == millis;
                        left--) {
                    Waiting next = Objects.requireNonNull(queue.pollFirst());
                    store.putWaiting(next.sequence(), null);
                    tracker.take(next.signal());
                    if (next.signal() instanceof Signal.Change change) {
                        changing.computeIfPresent(
                                AlertKey.of(change.alert()), (key, count) -> count == 1 ? null : count - 1);
                    }
                }
                tracker.finish();
            }
        }
        waiting.values().removeIf(Set::isEmpty);
    }
}
