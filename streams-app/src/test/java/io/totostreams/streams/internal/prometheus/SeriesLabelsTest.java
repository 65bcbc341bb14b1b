package io.totostreams.streams.internal.prometheus;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.Subject;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SeriesLabelsTest {
    @ParameterizedTest
    @CsvSource({
        "host.name, host_name",
        "metric, tag_metric",
        "5xx, tag_5xx",
        "région, U__r_e9_gion",
        "地域, U___5730__57df_",
        "店舗, U___5e97__8217_",
        "a_b.😀, U__a__b_2e__1f600_"
    })
    void aTagGetsANameThatPrometheusTakes(String tag, String label) {
        assertThat(SeriesLabels.of(new Subject("job", "m", "m", Map.of(tag, "x")), Map.of()))
                .containsEntry(label, "x");
    }
}
