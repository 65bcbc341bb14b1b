package io.totostreams.pipeline.internal.promql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.core.internal.series.SeriesId;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ExpressionParserTest {
    private static final Map<String, Double> VALUES = Map.of(
            "a{s=\"x\",pod=\"1\"}",
            2.0,
            "a{s=\"x\",pod=\"2\"}",
            6.0,
            "a{s=\"y\",pod=\"3\"}",
            1.0,
            "b{s=\"x\"}",
            4.0,
            "h{le=\"1\"}",
            4.0,
            "h{le=\"1.0\"}",
            6.0,
            "h{le=\"5\"}",
            30.0,
            "h{le=\"+Inf\"}",
            40.0,
            "o.m{t.n=\"v\"}",
            7.0);

    /** Each series has that value, and grows by as much each second. */
    private static final Expression.Inputs INPUTS = new Expression.Inputs() {
        @Override
        public List<Expression.Sample> latest(SeriesSelector selector) {
            return increases(selector, 1000);
        }

        @Override
        public List<Expression.Sample> increases(SeriesSelector selector, long windowMillis) {
            return VALUES.keySet().stream()
                    .filter(key -> selector.matches(SeriesId.parse(key)))
                    .map(key ->
                            new Expression.Sample(SeriesId.parse(key).tags(), VALUES.get(key) * windowMillis / 1000))
                    .toList();
        }
    };

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '§', textBlock = """
            sum by (s) (a)                          | {s=x}8.0 {s=y}1.0
            SUM(a) WITHOUT (pod)                    | {s=x}8.0 {s=y}1.0
            avg(a{pod!~"3"})                        | {}4.0
            max(a) - min(a) + count(a)              | {}8.0
            increase(b[1m30s]) / rate(b[5m])        | {s=x}90.0
            sum by (s) (a) / b                      | {s=x}2.0
            a{pod='2'} / on (s) b                   | {s=x}1.5
            a{pod=`2`} % ignoring (pod) b           | {s=x}2.0
            a / on (s) b                            | {s=x}NaN
            100 - 2 * -b ^ 2 ^ 0.5e0 * 0 - 1        | {s=x}99.0
            -2 ^ 2 * b                              | {s=x}-16.0
            histogram_quantile(0.5, h)              | {}3.0
            histogram_quantile(0.1, sum by (le)(h)) | {}0.4
            histogram_quantile(0.9, h)              | {}5.0
            histogram_quantile(0.9, h * 0)          | {}NaN
            sum by ("t.n") ({"o.m", "t.n"=~"\\\\w"})  | {t.n=v}7.0
            o.m{t.n="v",} # a comment               | {t.n=v}7.0
            """)
    void evaluatesAsPrometheusDoesAndPrintsItselfAsPromQl(String text, String expected) {
        Expression expression = ExpressionParser.parse(text);

        assertThat(results(expression)).isEqualTo(expected);
        assertThat(results(ExpressionParser.parse(expression.toString()))).isEqualTo(expected);
        // The route that an input takes depends on this.
        assertThat(expression.evaluate(INPUTS))
                .allSatisfy(result -> assertThat(VALUES.keySet())
                        .anyMatch(key -> expression
                                .keptLabels()
                                .of(SeriesId.parse(key).tags())
                                .equals(result.labels())));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '§', textBlock = """
            sum(irate(a[5m]))                  | character 5: 'irate' is not in the subset
            a > 1                              | character 3: '>' is not in the subset
            a or vector(0)                     | character 3: 'or' is not in the subset
            rate(a[5m] offset 1d)              | character 12: 'offset' is not in the subset
            a / on (s) group_left b            | character 12: 'group_left' is not in the subset
            rate(a[5m:1m])                     | character 7: a subquery is not
            rate(a[5])                         | character 7: a range must be a duration
            rate(sum(a)[5m])                   | character 6: a selector with a range must stand here
            sum(a[5m])                         | character 6: a range can stand only in rate
            sum(a                              | character 6: the expression ends too soon
            a{b="c}                            | character 5: this character means nothing here
            a{b=~"("}                          | character 6: this is not a regular expression
            a{b=~"\\d"}                         | character 6: \\d is not an escape
            {b=""}                             | character 1: a selector needs a metric
            histogram_quantile(90, h)          | character 20: the level must be a number from 0 to 1
            histogram_quantile(0.9, sum(h))    | character 25: the buckets must keep their label le
            """)
    void refusesWhatIsOutsideTheSubsetWithItsPosition(String text, String fault) {
        assertThatThrownBy(() -> ExpressionParser.parse(text))
                .isInstanceOf(InvalidExpressionException.class)
                .hasMessageContaining(fault);
    }

    @Test
    void deepNestingIsRefusedBeforeItCanOverflowTheStack() {
        assertThatThrownBy(() -> ExpressionParser.parse("(".repeat(50_000) + "a"))
                .hasMessageContaining("may have 500 words");
        assertThat(results(ExpressionParser.parse("(".repeat(240) + "b" + ")".repeat(240))))
                .isEqualTo("{s=x}4.0");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "((a{1000}){1000}){1000}",
                "((a{0,1000}){1000,}){1000}",
                "(a{1000}[(]){1000}",
                "(a{1000})\\Q\\E{1000}",
                "(a{1000}\\\\){1000}",
                "((a?){100}){100}",
                "(^{1000}){20}"
            })
    void aPatternThatWouldCompileToTooMuchIsRefused(String pattern) {
        assertThatThrownBy(() -> ExpressionParser.parse("a{h=~`" + pattern + "`}"))
                .hasMessageContaining("character 6: the regular expressions are too large");
    }

    @ParameterizedTest
    @ValueSource(strings = {"(?i)\\x{1c80}", "(?si)[\\x{100}-\\x{2000}]", "(?i:[а-日])"})
    void aPatternWhoseCaseWouldBeFoldedForEverIsRefused(String pattern) {
        assertThatThrownBy(() -> ExpressionParser.parse("a{h=~`" + pattern + "`}"))
                .hasMessageContaining("(?i) cannot be used");
    }

    @Test
    void thePatternsOfOneRequestShareTheLimit() {
        String matcher = "h=~'a{1000}'";

        assertThat(ExpressionParser.parseAll(Collections.nCopies(3, "{" + matcher + "}")))
                .hasSize(3);
        assertThatThrownBy(() -> ExpressionParser.parseAll(Collections.nCopies(4, "{" + matcher + "}")))
                .hasMessageContaining("too large");
        assertThatThrownBy(() -> ExpressionParser.parse("a{" + (matcher + ",").repeat(4) + "}"))
                .hasMessageContaining("too large");
    }

    @Test
    void ordinaryPatternsAreWithinTheLimit() {
        String hosts = IntStream.range(0, 900)
                .mapToObj(host -> "web-" + host + "\\.example\\.com")
                .collect(Collectors.joining("|"));

        Map.of(
                        hosts,
                        "web-899.example.com",
                        "[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}",
                        "01234567-89ab-cdef-0123-456789abcdef",
                        "(\\d{1,3}\\.){3}\\d{1,3}(:\\d{1,5})?",
                        "10.0.0.1:9100",
                        "(?i)PROD-東京",
                        "prod-東京")
                .forEach((pattern, value) -> assertThat(ExpressionParser.parseSelector("a{h=~`" + pattern + "`}")
                                .matches(SeriesId.parse("a{h=\"" + value + "\"}")))
                        .as(value)
                        .isTrue());
    }

    @Test
    void aNamedExpressionStandsInForItsSelectorAndTakesItsConditions() {
        Map<String, Expression> named = Map.of("total", ExpressionParser.parse("sum by (s) (a)"));

        assertThat(results(ExpressionParser.parse("total{s='y'} * 2", named))).isEqualTo("{s=y}2.0");
        assertThatThrownBy(() -> ExpressionParser.parse("total{pod='1'}", named))
                .hasMessageContaining("has no label pod");
    }

    private static String results(Expression expression) {
        return expression.evaluate(INPUTS).stream()
                .map(sample -> sample.labels().toString() + sample.value())
                .sorted()
                .collect(Collectors.joining(" "));
    }
}
