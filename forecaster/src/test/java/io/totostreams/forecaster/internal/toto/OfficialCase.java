package io.totostreams.forecaster.internal.toto;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.MappingIterator;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.series.Bounds;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** A context and what an official package made of it. Only Toto 1.0 has a {@code mixture}, or {@code covariates}. */
record OfficialCase(
        String name,
        int horizon,
        Double[][] context,
        double[][][] quantiles,
        Map<String, double[][][]> mixture,
        Map<String, double[]> covariates) {
    static List<OfficialCase> of(String model) throws IOException {
        try (MappingIterator<OfficialCase> lines = new ObjectMapper()
                .readerFor(OfficialCase.class)
                .readValues(Fixtures.folder(model).resolve("expected.jsonl").toFile())) {
            List<OfficialCase> cases = lines.readAll();
            assertThat(cases).isNotEmpty();
            return cases;
        }
    }

    ForecastRequest request() {
        return requestAt(context[0].length);
    }

    ForecastRequest requestAt(long origin) {
        double[][] series = Arrays.stream(context)
                .map(row -> Arrays.stream(row)
                        .mapToDouble(value -> value == null ? Double.NaN : value)
                        .toArray())
                .toArray(double[][]::new);
        List<Covariate> known = Objects.requireNonNullElse(covariates, Map.<String, double[]>of()).entrySet().stream()
                .map(covariate -> new Covariate(covariate.getKey(), covariate.getValue(), 0))
                .toList();
        return Fixtures.steered(ForecastRequest.of(name, 0, origin, horizon, Fixtures.members(series)), known)
                .within(new Bounds(Double.NEGATIVE_INFINITY, Double.POSITIVE_INFINITY));
    }
}
