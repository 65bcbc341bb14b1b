package io.totostreams.forecaster.internal.runtime;

import ai.djl.engine.Engine;

/** The only way to a DJL engine. Left alone, DJL contacts a cloud metadata address and downloads libraries. */
public final class Engines {
    private Engines() {}

    public static Engine get(String name) {
        System.setProperty("OPT_OUT_TRACKING", "true");
        System.setProperty("ai.djl.offline", "true");
        // Otherwise serving on ONNX Runtime would load PyTorch as well.
        System.setProperty("ai.djl.onnx.disable_alternative", "true");
        return Engine.getEngine(name);
    }
}
