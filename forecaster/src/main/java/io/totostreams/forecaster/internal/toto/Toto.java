package io.totostreams.forecaster.internal.toto;

import io.totostreams.forecaster.internal.inference.CheckpointModel;
import io.totostreams.forecaster.internal.inference.ContextPolicy;
import io.totostreams.forecaster.internal.inference.Engine;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.network.Architecture;

/** A causal decoder as a model: a Toto, or TimesFM, which runs on the same cache. */
public record Toto(Architecture weights) implements CheckpointModel {
    /** Closing it closes the network. */
    public record Running(Network network) implements Loaded {
        @Override
        public Model model() {
            return new Toto(network.model());
        }

        @Override
        public Device device() {
            return network.device();
        }

        @Override
        public long cacheBytesPerStep() {
            return (long) network.cacheShape().bytesPerToken() / network.patchSize();
        }

        @Override
        public Engine newEngine(long budgetBytes) {
            return new CachingEngine(network, budgetBytes);
        }

        @Override
        public void close() {
            network.close();
        }
    }

    @Override
    public ContextPolicy contextPolicy() {
        return GrowingContext.INSTANCE;
    }

    @Override
    public Loaded load(Compute compute) {
        return new Running(new Network(weights, compute));
    }
}
