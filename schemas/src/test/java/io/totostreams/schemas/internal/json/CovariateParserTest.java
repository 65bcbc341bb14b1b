package io.totostreams.schemas.internal.json;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.schemas.internal.records.CovariateRecord;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CovariateParserTest {
    private static final Instant NINE = Instant.parse("2026-03-02T09:00:00Z");

    @Test
    void readsEventsAndSamples() throws MalformedRecordException {
        assertThat(parse("'tags':{'service':'cart'},'start':'2026-03-02T10:00:00+01:00','end':'2026-03-02T17:00:00Z'"))
                .isEqualTo(
                        new CovariateRecord("promo", Map.of("service", "cart"), NINE, NINE.plusSeconds(8 * 3600), 1));
        assertThat(parse("'start':" + NINE.toEpochMilli() + ",'end':null,'value':false,'other':[1]"))
                .isEqualTo(new CovariateRecord("promo", Map.of(), NINE, null, 0));
    }

    @ParameterizedTest
    @CsvSource(
            quoteCharacter = '`',
            value = {"0.3, 0.3", "'+30%', 0.3", "-1, -1", "null,"})
    void readsAnEffectAsAShareOrAPercentage(String json, Double share) throws MalformedRecordException {
        assertThat(parse("'start':'2026-03-02','value':1,'effect':" + json).effect())
                .isEqualTo(share);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '`',
            value = {
                "'start':'2026-03-02','end':'2026-03-01','value':1 | ends_before_start | it ends at"
                        + " 2026-03-01T00:00:00Z",
                "'start':'2026-03-02','value':'high' | not_a_number | but is 'high'",
                "'start':'2026-03-02','value':NaN | not_a_number | but is 'NaN'",
                "'start':'2026-03-02','value':1e200 | too_large | beyond",
                "'start':'2026-03-02' | malformed | has no value",
                "'start':'2026-03-02','value':1,'effect':'big' | malformed | effect must be a share such as 0.3",
                "'start':'2026-03-02','value':1,'effect':-1.5 | malformed | from -100% to +100000%, but is '-1.5'",
                "'start':'2026-03-02','value':1,'effect':NaN | malformed | but is 'NaN'",
                "'start':'2026-03-02','value':1,'effect':[0.3] | malformed | but is an array",
                "'start':'soon','value':1 | malformed | start must be ISO-8601"
            })
    void refusesWithAReasonAndTheCause(String fields, String reason, String cause) {
        assertThatThrownBy(() -> parse(fields))
                .hasMessageContaining(cause)
                .isInstanceOfSatisfying(
                        MalformedRecordException.class,
                        e -> assertThat(e.reason()).isEqualTo(reason));
    }

    private static CovariateRecord parse(String fields) throws MalformedRecordException {
        return CovariateParser.parse(
                ("{'name':'promo'," + fields + "}").replace('\'', '"').getBytes(StandardCharsets.UTF_8));
    }
}
