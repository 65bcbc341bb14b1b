package io.totostreams.forecaster.internal.inference;

/** What all the forecasters of one model share: one copy of it and one cache budget. Thread-safe. */
public interface Engine {
    Model.Loaded loaded();

    Forecaster newForecaster();

    long cacheBytes();

    /** Gives the cache another budget. What it holds stays, as far as that fits. */
    void setBudget(long budgetBytes);

    /** For a member of a pool, where a series with no finite forecast may be left for the caller to find. */
    default Forecaster newMember() {
        return newForecaster();
    }
}
