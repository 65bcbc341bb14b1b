package io.totostreams.model.internal.checkpoint;

import com.fasterxml.jackson.databind.JsonNode;
import io.totostreams.model.BadInputException;
import java.util.List;

/** Typed access to a {@code config.json}, with errors that name the file and the key. A null counts as absent. */
public record ConfigReader(JsonNode config, String location) {
    private static final int MAX_LAYERS = 1000;

    public int count(String key) {
        return atLeast(1, key);
    }

    public int count(String key, int fallback) {
        return config.hasNonNull(key) ? count(key) : fallback;
    }

    public int atLeast(int minimum, String key) {
        JsonNode value = config.path(key);
        require(value.isInt() && value.intValue() >= minimum, key, "a whole number of at least " + minimum);
        return value.intValue();
    }

    /** Bounded, because the tensors of every layer are listed before the weights can contradict it. */
    public int layers(String key) {
        require(count(key) <= MAX_LAYERS, key, "at most " + MAX_LAYERS);
        return count(key);
    }

    /** Our own key: the longest context that the weights were trained on. */
    public int contextLength(int fallback) {
        return config.hasNonNull("context_length") ? atLeast(count("patch_size"), "context_length") : fallback;
    }

    /** Our own key: the covariates that the weights were tuned with. */
    public List<String> covariates() {
        JsonNode names = config.path(Checkpoint.COVARIATES);
        boolean valid = names.isArray() && names.valueStream().allMatch(JsonNode::isTextual);
        require(valid || !config.hasNonNull(Checkpoint.COVARIATES), Checkpoint.COVARIATES, "a list of names");
        return names.valueStream().map(JsonNode::asText).toList();
    }

    public double number(String key, double fallback) {
        if (!config.hasNonNull(key)) {
            return fallback;
        }
        require(config.path(key).isNumber() && config.path(key).doubleValue() >= 0, key, "a number of at least 0");
        return config.path(key).doubleValue();
    }

    public boolean flag(String key) {
        require(config.path(key).isBoolean(), key, "true or false");
        return config.path(key).booleanValue();
    }

    public boolean flag(String key, boolean fallback) {
        return config.hasNonNull(key) ? flag(key) : fallback;
    }

    public void require(boolean holds, String key, String expected) {
        if (!holds) {
            String found = config.hasNonNull(key) ? config.path(key).toString() : "missing";
            throw new BadInputException("cannot use the " + Checkpoint.CONFIG_FILE + " of " + location + ": " + key
                    + " must be " + expected + ", but is " + found);
        }
    }
}
