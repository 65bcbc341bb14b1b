package io.totostreams.trainer.internal.torch;

import ai.djl.ndarray.NDArray;
import ai.djl.ndarray.NDScope;

/** Updates one parameter: Muon for a matrix, Adam for anything else. */
public final class Optimizer {
    private static final float MUON_RATE = 0.01f;
    private static final float MUON_MOMENTUM = 0.95f;
    private static final float MUON_WEIGHT_DECAY = 0.03f;
    private static final int NEWTON_SCHULZ_STEPS = 5;
    private static final float ADAM_RATE = 0.002f;
    private static final float ADAM_BETA1 = 0.9f;
    private static final float ADAM_BETA2 = 0.99f;
    private static final float EPSILON = 1e-8f;

    private final NDArray parameter;
    private final NDArray momentum;
    private final NDArray variance;
    private int updates;

    public Optimizer(NDArray parameter) {
        this.parameter = parameter;
        this.momentum = parameter.zerosLike();
        this.variance = parameter.zerosLike();
    }

    /** Applies and clears the accumulated gradient, at the given share of the peak learning rate. */
    @SuppressWarnings("try")
    public void step(double rate) {
        updates++;
        try (NDScope ignored = new NDScope()) {
            NDArray gradient = parameter.getGradient();
            // The same storage, outside the autograd graph.
            NDArray weights = parameter.stopGradient();
            if (weights.getShape().dimension() == 2) {
                muon(weights, gradient, (float) rate * MUON_RATE);
            } else {
                adam(weights, gradient, (float) rate * ADAM_RATE);
            }
            gradient.muli(0);
        }
    }

    private void muon(NDArray weights, NDArray gradient, float rate) {
        momentum.muli(MUON_MOMENTUM).addi(gradient);
        NDArray direction = gradient.add(momentum.mul(MUON_MOMENTUM));
        double aspect = (double) weights.getShape().get(0) / weights.getShape().get(1);
        NDArray update = aspect > 1 ? orthogonalise(direction.transpose()).transpose() : orthogonalise(direction);
        weights.muli(1 - rate * MUON_WEIGHT_DECAY).subi(update.muli(rate * (float) Math.sqrt(Math.max(1, aspect))));
    }

    /** Pushes the singular values of a wide matrix towards 1, by Muon's quintic Newton-Schulz iteration. */
    private static NDArray orthogonalise(NDArray matrix) {
        NDArray x = matrix.div(matrix.square().sum().sqrt().add(EPSILON));
        for (int i = 0; i < NEWTON_SCHULZ_STEPS; i++) {
            NDArray gram = x.matMul(x.transpose());
            NDArray polynomial = gram.matMul(gram).muli(2.0315f).subi(gram.muli(4.775f));
            x = polynomial.matMul(x).addi(x.muli(3.4445f));
        }
        return x;
    }

    private void adam(NDArray weights, NDArray gradient, float rate) {
        momentum.muli(ADAM_BETA1).addi(gradient.mul(1 - ADAM_BETA1));
        variance.muli(ADAM_BETA2).addi(gradient.square().muli(1 - ADAM_BETA2));
        NDArray deviation =
                variance.div(1 - (float) Math.pow(ADAM_BETA2, updates)).sqrt();
        weights.subi(
                momentum.mul(rate / (1 - (float) Math.pow(ADAM_BETA1, updates))).divi(deviation.addi(EPSILON)));
    }
}
