package io.totostreams.model.internal.onnx;

/** The names of an exported graph's inputs and outputs. {@code docs/models.md} gives their shapes. */
public final class Signature {
    public static final String PATCHES = "patches";
    public static final String GROUP_IDS = "group_ids";
    public static final String POSITIONS = "positions";
    public static final String READOUT = "readout";
    public static final String PAST_MASK = "past_mask";
    public static final String PREDICTIONS = "predictions";

    private Signature() {}

    /** Cache tensors are numbered through the time layers: each layer's keys, then its values. */
    public static String past(int tensor) {
        return cacheTensor("past", tensor);
    }

    public static String present(int tensor) {
        return cacheTensor("present", tensor);
    }

    private static String cacheTensor(String prefix, int tensor) {
        return prefix + "." + tensor / 2 + (tensor % 2 == 0 ? ".key" : ".value");
    }
}
