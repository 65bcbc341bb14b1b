package io.totostreams.trainer.internal.finetune;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;

/**
 * How far a run has come.
 *
 * @param bestStep where the validation loss was lowest, or 0 if training has not lowered it
 */
public record Standing(int step, int bestStep, double bestLoss) {
    Standing at(int newStep) {
        return new Standing(newStep, bestStep, bestLoss);
    }

    static Standing fromJson(JsonNode json) {
        return new Standing(
                json.path("step").asInt(),
                json.path("bestStep").asInt(),
                json.path("bestLoss").asDouble());
    }

    ObjectNode toJson() {
        return JsonNodeFactory.instance
                .objectNode()
                .put("step", step)
                .put("bestStep", bestStep)
                .put("bestLoss", bestLoss);
    }
}
