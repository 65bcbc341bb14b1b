package io.totostreams.model.internal.network;

import java.util.List;
import java.util.function.UnaryOperator;

/**
 * How a tuned checkpoint tells targets from covariates. Each row starts with a learned label token in place of a patch.
 * A token's inputs end in its row's label, one-hot, and then a flag that is 1 on the label token itself.
 *
 * @param covariates the names that it was tuned with; none for a checkpoint without labels
 * @param oneEach whether each covariate has a label of its own; in Toto 1.0 they share one
 */
public record Labels(List<String> covariates, boolean oneEach) {
    public static final Labels NONE = new Labels(List.of(), true);

    public static final int TARGET = 0;

    /** A linear layer from a one-hot label to its token. */
    public static final String TOKENS = "variate_labels.tokens";

    /** A linear layer from a one-hot label to what is added to each patch of its row. Toto 2.0 only. */
    public static final String OFFSETS = "variate_labels.offsets";

    public boolean isPresent() {
        return !covariates.isEmpty();
    }

    public int count() {
        return isPresent() ? 1 + (oneEach ? covariates.size() : 1) : 0;
    }

    /** The inputs that labels add to each token. */
    public int channels() {
        return isPresent() ? count() + 1 : 0;
    }

    /** The tokens that come before a row's first patch. */
    public int leadingTokens() {
        return isPresent() ? 1 : 0;
    }

    public int of(String covariate) {
        return oneEach ? 1 + covariates.indexOf(covariate) : 1;
    }

    /** Sets the channels of the token whose inputs end before {@code features[end]}. */
    public void mark(float[] features, int end, int label, long position) {
        if (isPresent()) {
            features[end - channels() + label] = 1;
            features[end - 1] = position == 0 ? 1 : 0;
        }
    }

    /** From a pass's inputs to [rows, tokens, width], with {@code patches} as the embedding of ordinary tokens. */
    public <T> T embed(Ops<T> ops, T inputs, int patchFeatures, UnaryOperator<T> patches) {
        if (!isPresent()) {
            return patches.apply(inputs);
        }
        List<T> parts = ops.split(inputs, 2, patchFeatures, count(), 1);
        T embedded = patches.apply(parts.get(0));
        if (oneEach) {
            embedded = ops.add(embedded, ops.linear(parts.get(1), OFFSETS));
        }
        T isLabel = parts.get(2);
        T isPatch = ops.subtract(ops.constant(new float[] {1}), isLabel);
        return ops.add(ops.multiply(embedded, isPatch), ops.multiply(ops.linear(parts.get(1), TOKENS), isLabel));
    }
}
