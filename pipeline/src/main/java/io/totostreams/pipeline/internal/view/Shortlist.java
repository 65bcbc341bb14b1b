package io.totostreams.pipeline.internal.view;

import java.util.Comparator;
import java.util.List;
import java.util.PriorityQueue;

/** The first few in some order, of any number of items. */
final class Shortlist<T> {
    private final Comparator<T> order;
    private final int limit;
    private final PriorityQueue<T> lastFirst;

    Shortlist(Comparator<T> order, int limit) {
        this.order = order;
        this.limit = limit;
        this.lastFirst = new PriorityQueue<>(order.reversed());
    }

    void offer(T item) {
        if (lastFirst.size() < limit) {
            lastFirst.add(item);
        } else if (limit > 0 && order.compare(item, lastFirst.element()) < 0) {
            lastFirst.remove();
            lastFirst.add(item);
        }
    }

    List<T> toList() {
        return lastFirst.stream().sorted(order).toList();
    }
}
