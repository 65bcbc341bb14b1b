package io.totostreams.forecaster.internal.inference;

import io.totostreams.forecaster.internal.cache.KvCache;
import io.totostreams.forecaster.internal.runtime.Network;

/** What all the forecasters of a process share: one copy of the model and one cache budget. Thread-safe. */
public final class Engine {
    private final Network network;
    private final KvCache cache;
    private final boolean caching;

    // The buffers go when the engine does, which a static field would prevent.
    @SuppressWarnings("ThreadLocalUsage")
    private final ThreadLocal<Scratch> scratch = ThreadLocal.withInitial(Scratch::new);

    /** The caller closes the network. With a budget of 0, every forecast runs from scratch. */
    public Engine(Network network, long budgetBytes) {
        this.network = network;
        this.cache = new KvCache(network.cacheShape(), network.patchSize(), budgetBytes);
        this.caching = budgetBytes > 0;
    }

    public Forecaster newForecaster() {
        return new Forecaster(this);
    }

    public Network network() {
        return network;
    }

    public KvCache cache() {
        return cache;
    }

    boolean isCaching() {
        return caching;
    }

    Scratch scratch() {
        return scratch.get();
    }
}
