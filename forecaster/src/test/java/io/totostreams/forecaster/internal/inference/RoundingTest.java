package io.totostreams.forecaster.internal.inference;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RoundingTest {
    @ParameterizedTest
    @CsvSource({
        "398.123456789, 429.987654321, 398.1235, 429.9877",
        "1.23456789e-9, 1.93456789e-9, 1.234568e-9, 1.934568e-9",
        "1000000000000.125, 1000000000003.5, 1000000000000.125, 1000000000003.5",
        "123456789123, 923456789123, 123457000000, 923457000000",
        "0.1234567891234, 0.1234567891234, 0.1234567891234, 0.1234567891234",
        "-1e-12, 5, 0, 5",
        "0, 0, 0, 0"
    })
    void keepsSixDigitsOfTheSpread(double low, double high, double roundedLow, double roundedHigh) {
        assertThat(Rounding.toSpread(new double[][] {{low}, {high}}))
                .isDeepEqualTo(new double[][] {{roundedLow}, {roundedHigh}});
    }
}
