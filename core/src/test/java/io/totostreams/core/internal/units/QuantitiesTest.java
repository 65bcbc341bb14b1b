package io.totostreams.core.internal.units;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.core.internal.series.Kind;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class QuantitiesTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    node_memory_Active_bytes   |       | GAUGE   | 4.627355648E9 | 4.6 GB
    net_bytes_recv             |       | COUNTER | 2.5e6         | 2.5 MB/s
    requests_total             |       | COUNTER | 120.4         | 120/s
    request_seconds            |       | GAUGE   | 0.23          | 230 ms
    request_seconds_count      |       | COUNTER | 7             | 7/s
    disk_bytes_used_percent    |       | GAUGE   | 91.26         | 91%
    ms_sql_batches             |       | GAUGE   | 1.26e6        | 1.26 million
    http.server.duration       | ms    | GAUGE   | 2500          | 2.5 s
    heap_bytes                 | MiBy  | GAUGE   | 1000          | 1.05 GB
    queue                      | {job} | GAUGE   | 0             | 0
    tank                       | L     | GAUGE   | -3.14159      | -3.1 L
    wild                       |       | GAUGE   | 1.2e17        | 1.2e17
    """)
    void aValueIsWrittenInItsUnit(String metric, String declared, Kind kind, double value, String text) {
        String unit = Units.of(metric, Units.declared(declared == null ? "" : declared), kind);

        assertThat(new Quantities(unit).value(value, Math.abs(value))).isEqualTo(text);
    }

    @Test
    void aThresholdKeepsItsDigitsAndARangeOfNoWidthIsOneValue() {
        assertThat(new Quantities("").exact(99.995)).isEqualTo("99.995");
        assertThat(new Quantities("").range(0, 2.5e-9, 3)).isEqualTo("0");
    }

    @Test
    void roundingNeverMovesAValueIntoItsRange() {
        Random random = new Random(1);
        Quantities plain = new Quantities("x");
        for (int i = 0; i < 5000; i++) {
            double low = Math.pow(10, random.nextDouble(-6, 12)) * (random.nextBoolean() ? 1 : -1);
            double high = low + Math.abs(low) * Math.pow(10, random.nextDouble(-8, 1));
            double gap = Math.abs(low) * Math.pow(10, random.nextDouble(-8, 1));
            String[] range = plain.range(low, high, gap).replace(" x", "").split(" to ", -1);

            assertThat(Double.parseDouble(plain.value(high + gap, gap).replace(" x", "")))
                    .isGreaterThan(Double.parseDouble(range[range.length - 1]));
        }
    }
}
