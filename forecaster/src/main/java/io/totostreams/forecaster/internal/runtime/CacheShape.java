package io.totostreams.forecaster.internal.runtime;

/** The cache of one token. Its tensors are numbered through the time layers: each layer's keys, then its values. */
public record CacheShape(int timeLayers, int heads, int keyWidth, int valueWidth) {
    public int tensors() {
        return 2 * timeLayers;
    }

    public int width(int tensor) {
        return tensor % 2 == 0 ? keyWidth : valueWidth;
    }

    /** The floats of one token in the tensors before this one. */
    public int floatsBefore(int tensor) {
        return heads * (tensor / 2 * (keyWidth + valueWidth) + tensor % 2 * keyWidth);
    }

    public int floatsPerToken() {
        return floatsBefore(tensors());
    }
}
