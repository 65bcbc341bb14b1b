package io.totostreams.streams.internal.forget;

import io.totostreams.pipeline.internal.config.JobSelection;
import io.totostreams.pipeline.internal.config.Settings;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries out one partition's orders, on its task's thread. It stores nothing: if the task fails before its receipt is
 * committed, the next one starts the order again.
 */
public final class ForgetWorker {
    private static final Duration TIME_SLICE = Duration.ofMillis(250);

    private final ForgetOrders orders;
    private final InstantSource clock;
    private final int partition;
    private final Settings settings;

    /** Their receipts take a moment to come back from the topic. */
    private final Set<String> finished = new HashSet<>();

    private @Nullable ForgetOrder current;
    private Iterator<Supplier<Set<String>>> pieces = Collections.emptyIterator();
    private long series;

    public ForgetWorker(ForgetOrders orders, int partition, Settings settings, InstantSource clock) {
        this.orders = orders;
        this.clock = clock;
        this.partition = partition;
        this.settings = settings;
    }

    public boolean isBusy() {
        return current != null;
    }

    /**
     * Works for one time slice, and gives a receipt if that finishes an order.
     *
     * @param planner cuts a deletion into pieces, each of which gives the series that it has deleted
     */
    public Optional<ForgetOrder.Receipt> work(Function<JobSelection, List<Supplier<Set<String>>>> planner) {
        if (current == null) {
            current = orders.dueIn(partition)
                    .filter(order -> !finished.contains(order.id()))
                    .findAny()
                    .orElse(null);
            if (current == null) {
                return Optional.empty();
            }
            pieces = planner.apply(current.selection()).iterator();
            series = 0;
        }
        long deadline = clock.millis() + TIME_SLICE.toMillis();
        while (pieces.hasNext() && clock.millis() < deadline) {
            series += pieces.next().get().size();
        }
        if (pieces.hasNext()) {
            return Optional.empty();
        }
        ForgetOrder.Receipt receipt =
                new ForgetOrder.Receipt(current.id(), partition, series, settings.job(current.job()) != null);
        finished.add(current.id());
        current = null;
        pieces = Collections.emptyIterator();
        return Optional.of(receipt);
    }
}
