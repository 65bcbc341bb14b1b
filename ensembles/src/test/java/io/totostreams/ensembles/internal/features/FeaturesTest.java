package io.totostreams.ensembles.internal.features;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.totostreams.core.internal.stats.Stats;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;

class FeaturesTest {
    private static final Set<String> OPTIMISED = Set.of("alpha", "beta", "hw_alpha", "hw_beta", "hw_gamma");

    private static final Set<String> OF_DECOMPOSITION =
            Set.of("trend spike linearity curvature e_acf1 e_acf10 seasonal_strength peak trough".split(" "));

    @Test
    void matchThePythonPackage() throws IOException {
        Set<String> inAnotherValley = new HashSet<>();
        SoftAssertions softly = new SoftAssertions();
        try (InputStream in = new GZIPInputStream(new FileInputStream("src/test/resources/features.json.gz"))) {
            for (JsonNode fixture : new ObjectMapper().readTree(in)) {
                double[] values = fixture.get("values")
                        .valueStream()
                        .mapToDouble(JsonNode::asDouble)
                        .toArray();
                int season = fixture.get("season").asInt();
                Map<String, Double> ours = Features.of(values, season);
                assertThat(fixture.get("features").fieldNames()).toIterable().isSubsetOf(ours.keySet());
                ours.forEach((name, value) -> {
                    boolean undefined = values.length < 2 * season && OF_DECOMPOSITION.contains(name);
                    double theirs = undefined
                            ? Double.NaN
                            : fixture.get("features").path(name).asDouble(Double.NaN);
                    double tolerance = OPTIMISED.contains(name) ? 0.05 : 1e-6 * Math.max(1e-3, Math.abs(theirs));
                    if (OPTIMISED.contains(name) && Math.abs(value - theirs) > tolerance) {
                        inAnotherValley.add(fixture.get("name").asText());
                        return;
                    }
                    softly.assertThat(value)
                            .as("%s of %s", name, fixture.get("name"))
                            .isCloseTo(theirs, within(Double.isNaN(theirs) ? 0 : tolerance));
                });
            }
        }
        softly.assertAll();
        // Its fit has two minima, and the package, which also fits the starting states, prefers the other.
        assertThat(inAnotherValley).containsExactly("growing 1280/48");
    }

    @Test
    void aGapAConstantOrAFewStepsGiveNaNAndNoError() {
        double[] gap = Stats.map(200, i -> i == 50 ? Double.NaN : Math.sin(i));
        for (double[] window : List.of(gap, Stats.map(200, i -> 0.1), new double[] {1, 2})) {
            assertThat(Features.of(window, 24))
                    .containsEntry("series_length", (double) window.length)
                    .containsEntry("entropy", Double.NaN)
                    .containsEntry("hw_alpha", Double.NaN);
        }
    }
}
