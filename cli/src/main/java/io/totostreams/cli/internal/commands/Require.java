package io.totostreams.cli.internal.commands;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.promql.ExpressionParser;
import io.totostreams.pipeline.internal.promql.InvalidExpressionException;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import io.totostreams.schemas.internal.json.Quoting;

/** Range checks on options. */
public final class Require {
    private Require() {}

    public static int positive(String option, int value) {
        return between(option, value, 1, Integer.MAX_VALUE);
    }

    public static int between(String option, int value, int low, int high) {
        if (value < low || value > high) {
            String range = high == Integer.MAX_VALUE ? "at least " + low : "from " + low + " to " + high;
            throw new BadInputException(option + " must be " + range + ", but is " + value);
        }
        return value;
    }

    static SeriesSelector selector(String option, String text) {
        try {
            return ExpressionParser.parseSelector(text);
        } catch (InvalidExpressionException e) {
            throw new BadInputException(option + " " + Quoting.quoted(text) + " cannot be read " + e.getMessage(), e);
        }
    }
}
