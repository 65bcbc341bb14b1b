package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** OTLP points that share a key but not an origin. The partition restarts after each of them. */
class OriginsTest {
    private static final String B = "m{otel.scope.name=\"b\"}";

    private final Rig rig = new Rig("jobs=[{interval: 1m}]");

    @ParameterizedTest
    @CsvSource({"0, 0", "0, 20", "3, 0", "3, 20", "3, -20"})
    void countersUnderTwoScopesAreTwoSeries(int firstMinute, int offsetSeconds) {
        for (int minute = 0; minute < 10; minute++) {
            int second = 60 * minute + 30;
            // The newcomer is ahead of the holder, so at first it looks like its successor.
            if (minute >= firstMinute && minute > 0) {
                count("b none 1", second + offsetSeconds, 500_000, 2);
            }
            count("a none 1", second, 0, 1);
        }
        assertThat(values()).containsOnly(entry("m", Set.of(1.0)), entry(B, Set.of(2.0)));
    }

    @Test
    void arrayAttributesTellSeriesApartWithinEachScope() {
        for (int second = 0; second < 300; second += 60) {
            count("a [1] 1", second, 0, 1);
            count("a [2] 1", second, 500_000, 2);
            count("b [1] 1", second + 10, 9000, 3);
            count("b [2] 1", second + 20, 70, 4);
        }
        assertThat(values())
                .containsOnly(
                        entry("m", Set.of(1.0)),
                        entry("m{otel.attributes=\"[2]\"}", Set.of(2.0)),
                        entry(B, Set.of(3.0)),
                        entry("m{otel.attributes=\"[2]\",otel.scope.name=\"b\"}", Set.of(4.0)));
    }

    @Test
    void aSeriesThatNeverCollidesKeepsItsKeyThroughUpgradesAndRenames() {
        rig.send(0, "m", Kind.COUNTER, Reading.of(Rig.START, 0));
        count("a none 1", 60, 0, 1);
        count("a none 2", 180, 500_000, 1);
        count("a none 1", 120, 0, 1);
        count("a none 2", 240, 500_000, 1);
        count("b none 2", 300, 900_000, 1);
        count("b none 2", 360, 900_000, 1);

        assertThat(values()).containsOnly(entry("m", Set.of(1.0)));
        assertThat(rig.closedMinutes()).containsExactly(1L, 2L, 4L, 6L);
    }

    @Test
    void twoScopesKeepTheirKeysWhenBothAreUpgradedAndChangePlaces() {
        for (int second = 0; second < 180; second += 60) {
            send("a none 1", Kind.GAUGE, second, 1);
            send("b none 1", Kind.GAUGE, second, 2);
        }
        for (int second = 180; second < 360; second += 60) {
            send("b none 2", Kind.GAUGE, second, 2);
            send("a none 2", Kind.GAUGE, second, 1);
        }
        assertThat(values()).containsOnly(entry("m", Set.of(1.0)), entry(B, Set.of(2.0)));
    }

    @Test
    void anotherKindUnderAnotherScopeIsAnotherSeries() {
        send("a none 1", Kind.GAUGE, 0, 1);
        send("b none 1", Kind.DELTA, 60, 2);

        assertThat(values()).containsOnly(entry("m", Set.of(1.0)), entry(B, Set.of(2.0)));
    }

    private void count(String origin, int second, double base, double rate) {
        send(origin, Kind.COUNTER, second, base + rate * second);
    }

    private void send(String origin, Kind kind, int second, double value) {
        rig.send(new RoutedPoint(
                SeriesId.parse("m"),
                kind,
                new Reading(Rig.START + 1000L * second, 0, value, kind == Kind.DELTA ? 0 : Rig.START - 1000),
                new Source("metrics", 0, 0, new byte[0]),
                "",
                new OtlpSource(List.of(origin.split(" ", -1)))));
        rig.restart();
    }

    /** The distinct values of each series' steps. */
    private Map<String, Set<Double>> values() {
        rig.waitQuietly(3_600_000);
        assertThat(rig.rejections).isEmpty();
        return rig.history.stream()
                .collect(Collectors.groupingBy(
                        step -> step.subject().series(),
                        TreeMap::new,
                        Collectors.mapping(ClosedStep::value, Collectors.toSet())));
    }
}
