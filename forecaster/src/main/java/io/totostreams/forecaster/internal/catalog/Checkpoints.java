package io.totostreams.forecaster.internal.catalog;

import io.totostreams.forecaster.internal.chronos.ChronosModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.chronos.Chronos;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;

/** Makes a model of a checkpoint's weights, whatever their architecture. */
public final class Checkpoints {
    private Checkpoints() {}

    /** The starter, a folder or a hub id. */
    public static Model find(String name) {
        return of(Models.find(name));
    }

    public static Model of(Architecture weights) {
        return weights instanceof Chronos chronos ? new ChronosModel(chronos) : new Toto(weights);
    }
}
