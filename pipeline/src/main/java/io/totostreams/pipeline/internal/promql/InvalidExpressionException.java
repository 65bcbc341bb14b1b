package io.totostreams.pipeline.internal.promql;

import org.antlr.v4.runtime.Token;

/** Text that is not PromQL, or is outside our subset. Its message starts with the position. */
public final class InvalidExpressionException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    /** {@code column} counts from 0, as ANTLR's do. */
    InvalidExpressionException(int line, int column, String cause) {
        super("at " + (line > 1 ? "line " + line + ", " : "") + "character " + (column + 1) + ": " + cause);
    }

    InvalidExpressionException(Token where, String cause) {
        this(where.getLine(), where.getCharPositionInLine(), cause);
    }
}
