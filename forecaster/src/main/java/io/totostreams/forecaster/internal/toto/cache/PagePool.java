package io.totostreams.forecaster.internal.toto.cache;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.Set;

/**
 * Hands out pages up to a budget. Memory is taken a slab at a time as it is needed, and let go only if the budget
 * falls.
 */
final class PagePool {
    private static final int SLAB_BYTES = 16 << 20;

    private final int pageBytes;
    private final Deque<ByteBuffer> slabs = new ArrayDeque<>();
    private final Set<ByteBuffer> liveSlabs = Collections.newSetFromMap(new IdentityHashMap<>());
    private final Deque<Page> free = new ArrayDeque<>();
    private long capacity;
    private long created;

    PagePool(int pageBytes, long budgetBytes) {
        this.pageBytes = pageBytes;
        this.capacity = budgetBytes / pageBytes;
    }

    /** Lets go of the newest slabs until the rest fit, and returns whether there were any to let go of. */
    boolean setBudget(long budgetBytes) {
        capacity = budgetBytes / pageBytes;
        boolean over = created > capacity;
        while (created > capacity) {
            ByteBuffer slab = slabs.removeLast();
            liveSlabs.remove(slab);
            created -= slab.capacity() / pageBytes;
        }
        free.removeIf(page -> !owns(page));
        return over;
    }

    boolean owns(Page page) {
        return liveSlabs.contains(page.slab());
    }

    long capacity() {
        return capacity;
    }

    long available() {
        return capacity - created + free.size();
    }

    long usedBytes() {
        return (created - free.size()) * pageBytes;
    }

    /** A page must be {@link #available}. */
    Page take() {
        if (free.isEmpty()) {
            int pages = (int) Math.min(capacity - created, Math.max(1, SLAB_BYTES / pageBytes));
            ByteBuffer slab = ByteBuffer.allocateDirect(pages * pageBytes).order(ByteOrder.nativeOrder());
            for (int page = 0; page < pages; page++) {
                free.add(new Page(slab, page * pageBytes));
            }
            slabs.add(slab);
            liveSlabs.add(slab);
            created += pages;
        }
        return free.remove();
    }

    void give(Page page) {
        if (owns(page)) {
            free.push(page);
        }
    }
}
