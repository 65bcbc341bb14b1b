package io.totostreams.streams.internal.forget;

import io.totostreams.pipeline.internal.jobs.JobSelection;
import io.totostreams.pipeline.internal.settings.Settings;
import java.time.Duration;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Carries out one partition's orders, on its task's thread. It stores nothing: if the task fails before its receipt is
 * committed, the next one starts the order again.
 */
public final class ForgetWorker {
    private static final Duration TIME_SLICE = Duration.ofMillis(250);

    private final ForgetOrders orders;
    private final ForgetOrder.Stage stage;
    private final int partition;
    private final Settings settings;

    /** Their receipts take a moment to come back from the topic. */
    private final Set<String> finished = new HashSet<>();

    private @Nullable ForgetOrder current;
    private Iterator<IntSupplier> pieces = Collections.emptyIterator();
    private long series;

    public ForgetWorker(ForgetOrders orders, ForgetOrder.Stage stage, int partition, Settings settings) {
        this.orders = orders;
        this.stage = stage;
        this.partition = partition;
        this.settings = settings;
    }

    public boolean isBusy() {
        return current != null;
    }

    /**
     * Works for one time slice, and gives a receipt if that finishes an order.
     *
     * @param planner cuts a deletion into pieces, each of which gives the number of series that it has deleted
     */
    public Optional<ForgetOrder.Receipt> work(Function<JobSelection, List<IntSupplier>> planner) {
        if (current == null) {
            current = orders.dueIn(stage, partition)
                    .filter(order -> !finished.contains(order.id()))
                    .findAny()
                    .orElse(null);
            if (current == null) {
                return Optional.empty();
            }
            pieces = planner.apply(current.selection()).iterator();
            series = 0;
        }
        long deadline = System.nanoTime() + TIME_SLICE.toNanos();
        while (pieces.hasNext() && System.nanoTime() - deadline < 0) {
            series += pieces.next().getAsInt();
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
