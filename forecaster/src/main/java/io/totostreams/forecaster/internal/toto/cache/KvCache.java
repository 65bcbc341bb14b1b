package io.totostreams.forecaster.internal.toto.cache;

import io.totostreams.forecaster.internal.runtime.CacheShape;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Every lane of the process, under one memory budget. It is derived state: a miss costs time, never accuracy.
 *
 * <p>Groups come round in cycles, so once over budget LRU would evict each lane just before its turn. Here a newcomer
 * only gets free or abandoned pages, and a lane that must grow takes from the most recently used one, whose turn is
 * furthest off. The hit rate then falls in proportion to the budget. Thread-safe.
 */
public final class KvCache {
    /** A lane is abandoned once there has been time for every cached lane to have this many turns without it. */
    private static final int MISSED_TURNS = 16;

    private final int patchSize;
    private final PagePool pool;

    /** The lanes that are not borrowed, by the turn at which they were given back. */
    private final NavigableMap<Long, Lane> lanes = new TreeMap<>();

    private final Map<Lane.Key, Long> turns = new HashMap<>();
    private long turn;

    /** A lane that was borrowed while the budget fell may hold pages that the pool has let go of. */
    private boolean everShrunk;

    public KvCache(CacheShape shape, int patchSize, long budgetBytes) {
        this.patchSize = patchSize;
        this.pool = new PagePool(Math.toIntExact(Page.bytes(shape.bytesPerToken())), budgetBytes);
    }

    public synchronized long usedBytes() {
        return pool.usedBytes();
    }

    /** Drops only the lanes that were in memory which the new budget has no room for. */
    public synchronized void setBudget(long budgetBytes) {
        if (pool.setBudget(budgetBytes)) {
            everShrunk = true;
            dropIf(lane -> !lane.isOwnedBy(pool));
            // Only a collection frees the memory, and so small a heap would rarely ask for one.
            System.gc();
        }
    }

    /** The lane for this context, holding at most {@code maxTokens}. It is empty if nothing of use was cached. */
    public synchronized Lane borrow(Lane.Key key, long contextStart, Lane.Layout layout, int maxTokens) {
        Long last = turns.get(key);
        if (last != null) {
            Lane lane = remove(last);
            if (lane.continues(contextStart, layout)) {
                lane.truncate(maxTokens, pool);
                return lane;
            }
            lane.truncate(0, pool);
        }
        return new Lane(key, contextStart, layout, last != null);
    }

    /** Makes room in a borrowed lane for more tokens, or returns false. */
    public synchronized boolean reserve(Lane lane, int moreTokens) {
        int needed = lane.pagesShortOf(lane.tokens() + moreTokens);
        while (pool.available() < needed) {
            if (lanes.isEmpty() || needed > pool.capacity()) {
                return false;
            }
            boolean abandoned = turn - lanes.firstKey() > (long) MISSED_TURNS * (lanes.size() + 1);
            if (!abandoned && !lane.isEstablished()) {
                return false;
            }
            remove(abandoned ? lanes.firstKey() : lanes.lastKey()).truncate(0, pool);
        }
        for (int page = 0; page < needed; page++) {
            lane.addPage(pool.take());
        }
        return true;
    }

    /** Keeps at most this many tokens of a borrowed lane. */
    public synchronized void truncate(Lane lane, int tokens) {
        lane.truncate(tokens, pool);
    }

    public synchronized void giveBack(Lane lane) {
        turn++;
        lane.truncate(everShrunk && !lane.isOwnedBy(pool) ? 0 : lane.tokens(), pool);
        if (lane.tokens() > 0) {
            lanes.put(turn, lane);
            turns.put(lane.key(), turn);
        }
    }

    /** Forgets a group's tokens from the patch that holds {@code step} on. */
    public synchronized void invalidate(Object owner, String group, long step) {
        for (int phase = 0; phase < patchSize; phase++) {
            Long last = turns.get(new Lane.Key(owner, group, phase));
            if (last != null) {
                Lane lane = Objects.requireNonNull(lanes.get(last));
                if (step >= lane.contextStart()) {
                    lane.truncate((step - lane.contextStart()) / patchSize, pool);
                }
                if (lane.tokens() == 0) {
                    remove(last);
                }
            }
        }
    }

    public synchronized void dropGroup(Object owner, String group) {
        for (int phase = 0; phase < patchSize; phase++) {
            Long last = turns.get(new Lane.Key(owner, group, phase));
            if (last != null) {
                remove(last).truncate(0, pool);
            }
        }
    }

    public synchronized void dropAll(Object owner) {
        dropIf(lane -> lane.key().owner().equals(owner));
    }

    private void dropIf(Predicate<Lane> unwanted) {
        lanes.entrySet().stream()
                .filter(entry -> unwanted.test(entry.getValue()))
                .map(Map.Entry::getKey)
                .toList()
                .forEach(last -> remove(last).truncate(0, pool));
    }

    private Lane remove(long lastTurn) {
        Lane lane = Objects.requireNonNull(lanes.remove(lastTurn));
        turns.remove(lane.key());
        return lane;
    }

    /** Counts the scaler's state, and the empty end of each lane's last page. */
    public static long seriesThatFit(long budgetBytes, long tokenBytes, int lanesEach, double meanTokens) {
        double meanPages = (meanTokens + (Page.TOKENS - 1) / 2.0) / Page.TOKENS;
        return (long) (budgetBytes / (lanesEach * meanPages * Page.bytes(tokenBytes)));
    }
}
