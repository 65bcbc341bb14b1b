package io.totostreams.forecaster.internal.inference;

/** A loaded model that keeps nothing between forecasts, and so is its own engine. */
public interface Uncached extends Model.Loaded, Engine {
    @Override
    default long cacheBytesPerStep() {
        return 0;
    }

    @Override
    default Engine newEngine(long budgetBytes) {
        return this;
    }

    @Override
    default Model.Loaded loaded() {
        return this;
    }

    @Override
    default void setBudget(long budgetBytes) {}

    @Override
    default long cacheBytes() {
        return 0;
    }
}
