package io.totostreams.pipeline.internal.promql;

import io.totostreams.schemas.internal.json.Quoting;
import org.antlr.v4.runtime.BaseErrorListener;
import org.antlr.v4.runtime.CharStreams;
import org.antlr.v4.runtime.CommonTokenStream;
import org.antlr.v4.runtime.RecognitionException;
import org.antlr.v4.runtime.Recognizer;
import org.antlr.v4.runtime.Token;
import org.jspecify.annotations.Nullable;

/** Runs the generated parser, and stops at its first complaint. */
final class Syntax extends BaseErrorListener {
    /** This bounds how deep the parser, and all that walks its tree, can recurse. */
    private static final int MOST_TOKENS = 500;

    private Syntax() {}

    static PromQlParser.ExprContext parse(String text) {
        PromQlLexer lexer = new PromQlLexer(CharStreams.fromString(text));
        lexer.removeErrorListeners();
        lexer.addErrorListener(new Syntax());
        CommonTokenStream tokens = new CommonTokenStream(lexer);
        tokens.fill();
        if (tokens.size() > MOST_TOKENS) {
            throw new InvalidExpressionException(
                    tokens.get(MOST_TOKENS), "an expression may have " + MOST_TOKENS + " words and signs");
        }
        PromQlParser parser = new PromQlParser(tokens);
        parser.removeErrorListeners();
        parser.addErrorListener(new Syntax());
        return parser.query().expr();
    }

    @Override
    public void syntaxError(
            Recognizer<?, ?> recognizer,
            @Nullable Object symbol,
            int line,
            int column,
            String message,
            @Nullable RecognitionException failure) {
        String cause = "this character means nothing here, or opens a quote or a bracket that is not closed";
        if (symbol instanceof Token token) {
            cause = token.getType() == Token.EOF
                    ? "the expression ends too soon"
                    : Quoting.quoted(token.getText()) + " cannot stand here";
        }
        throw new InvalidExpressionException(line, column, cause);
    }
}
