package io.totostreams.model.internal.toto2;

import io.totostreams.model.internal.checkpoint.TensorSource;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;

/** The τ of each residual connection, by tensor name. A connection computes {@code (x + τ·branch) / sqrt(1 + τ²)}. */
public record Residuals(Map<String, Float> taus) {
    static String attention(int layer) {
        return Toto2Layout.layer(layer) + ".attn_tau";
    }

    static String mlp(int layer) {
        return Toto2Layout.layer(layer) + ".mlp_tau";
    }

    /** The values that a new model starts with, by the unit-scaling rule. */
    public static Residuals initial(Toto2Config config) {
        double ratio = config.residualAttentionRatio();
        double mlpShare = config.residualMult() * Math.sqrt(2 / (1 + ratio * ratio));
        double attentionShare = ratio * mlpShare;
        Map<String, Float> taus = new LinkedHashMap<>();
        double variance = config.layers();
        for (int layer = 0; layer < config.layers(); layer++) {
            taus.put(attention(layer), (float) (attentionShare / Math.sqrt(variance)));
            variance += attentionShare * attentionShare;
            taus.put(mlp(layer), (float) (mlpShare / Math.sqrt(variance)));
            variance += mlpShare * mlpShare;
        }
        return new Residuals(taus);
    }

    static Residuals stored(Toto2Config config, TensorSource tensors) {
        Map<String, Float> taus = new LinkedHashMap<>(initial(config).taus());
        taus.replaceAll((name, initial) -> tensors.read(name).values()[0]);
        return new Residuals(taus);
    }

    double streamWeight(String name) {
        return 1 / Math.hypot(1, tau(name));
    }

    double branchWeight(String name) {
        return tau(name) * streamWeight(name);
    }

    private double tau(String name) {
        return Objects.requireNonNull(taus.get(name), name);
    }
}
