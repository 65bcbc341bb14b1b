package io.totostreams.pipeline.internal.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.SeriesId;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SeriesIdTest {
    @Test
    void isWrittenAsPrometheusWritesItAndReadBack() {
        SeriesId id = SeriesId.of("http.requests", Map.of("z", "a\"b\\n,\n", "a", "é", "empty", ""));

        assertThat(id.key()).isEqualTo("http.requests{a=\"é\",z=\"a\\\"b\\\\n,\\n\"}");
        assertThat(SeriesId.parse(id.key())).isEqualTo(id);
    }

    @Test
    void aMetricThatLooksTaggedIsAnotherSeries() {
        SeriesId odd = SeriesId.of("a,b", Map.of("c=d", "e"));
        assertThat(SeriesId.parse(odd.key())).isEqualTo(odd);
        assertThat(SeriesId.of("a{b=\"c\"}", Map.of()).key())
                .isNotEqualTo(SeriesId.of("a", Map.of("b", "c")).key());
    }

    @ParameterizedTest
    @CsvSource({
        "http_*, http_requests, true",
        "http_*, xhttp_requests, false",
        "*_total, a_total, true",
        "a*b*c, abbc, true",
        "ab*bc, abc, false",
        "a.b, axb, false",
        "*, anything, true"
    })
    void starsMatchAnyTextAndNothingElseIsSpecial(String pattern, String metric, boolean matches) {
        assertThat(new Selector(List.of(pattern), Map.of()).matches(SeriesId.of(metric, Map.of())))
                .isEqualTo(matches);
    }

    @Test
    void aTagWithNoNameIsReadBackFromTheKey() {
        SeriesId series = SeriesId.of("m", Map.of("", "shop", "zone", "a"));
        assertThat(SeriesId.parse(series.key())).isEqualTo(series);
    }
}
