package io.totostreams.forecaster.internal.chronos;

import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.CheckpointModel;
import io.totostreams.forecaster.internal.inference.ContextPolicy;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.Uncached;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Device;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.chronos.Chronos;

/** Chronos-2 as a model. It reads its whole context on every call, so that slides along at its full length. */
public record ChronosModel(Chronos weights) implements CheckpointModel, ContextPolicy {
    @Override
    public ContextPolicy contextPolicy() {
        return this;
    }

    @Override
    public int patchesAt(long patch, Cadence cadence) {
        return cadence.maxPatches();
    }

    @Override
    public int minPatches(Cadence cadence) {
        return cadence.maxPatches();
    }

    @Override
    public boolean reads(String covariate) {
        return true;
    }

    @Override
    public Loaded load(Compute compute) {
        return new Running(this, new Network(weights, compute));
    }

    private record Running(ChronosModel model, Network network) implements Uncached {
        @Override
        public Device device() {
            return network.device();
        }

        @Override
        public Forecaster newForecaster() {
            return new ChronosForecaster(model, network);
        }

        @Override
        public void close() {
            network.close();
        }
    }
}
