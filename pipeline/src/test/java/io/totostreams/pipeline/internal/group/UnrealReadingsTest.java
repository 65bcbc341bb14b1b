package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Counters that dip or wrap, and deltas that send nothing. */
class UnrealReadingsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    a stray dip           | 5000000000 5000000060 5000000010 5000000180 5000000240 | 1 1 1
    a dip that lasts      | 50000 50060 49000 49060 49120                          | 1 1 1
    an unsigned wrap      | 4294967176 4294967236 0 60 120                         | 1 1 1
    a fast wrap           | 600000000 1800000000 3000000000 5032704 1205032704      | 20000000 20000000 20000000
            a signed wrap         | 2147483540 2147483600 -2147483636 -2147483576          | 1 1
    a reset               | 50000 50060 120 180                                    | 1 2 1
    a small counter's reset | 0 180 120 180                                        | 3 2 1
    """)
    void aCounterGivesNoWildRate(String kind, String totals, String rates) {
        Rig rig = new Rig("jobs=[{interval: 1m, counters: [m]}]");
        String[] each = totals.split(" ", -1);
        for (int minute = 0; minute < each.length; minute++) {
            rig.send("m", minute, Double.parseDouble(each[minute]));
            rig.restart();
        }
        rig.waitQuietly(3_600_000);

        assertThat(rig.history)
                .as(kind)
                .map(step -> Long.toString(Math.round(step.value())))
                .containsExactly(rates.split(" ", -1));
        assertThat(rig.history.get(0).unit()).isEqualTo("/s");
    }

    /** A reading a minute, as its total and its start in seconds. */
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    a scraper restarts         | 500000000@-9 500006000@-9 500012000@90 500018000@90    | 1=100 3=100
    and reads another replica  | 500000000@-9 500006000@-9 490000000@90 490006000@90    | 1=100 3=100
    a small total goes on      | 60@-9 120@-9 180@90 240@90                             | 1=1 3=1
    an unknown start, higher   | 0@-9 6000@-9 500000000@120 500006000@120               | 1=100 3=100
    an unknown start after 0   | 0@-9 0@-9 500000000@120 500006000@120                  | 1=0 3=100
    an unknown start, lower    | 2000000000@-9 2000006000@-9 500000000@120 500006000@120 | 1=100 3=100
    each start equals its time | 500000000@0 500006000@60 500012000@120 500018000@180   | 1=100 2=100 3=100
    a true reset               | 500000000@-9 500006000@-9 3000@90 9000@90              | 1=100 2=50 3=100
    a reset of an idle counter | 0@-9 0@-9 3000@90 9000@90                              | 1=0 2=50 3=100
    """)
    void aStartThatMovesGivesTheTrueRateOrNone(String kind, String readings, String rates) {
        Rig rig = new Rig("jobs=[{interval: 1m}]");
        String[] each = readings.split(" ", -1);
        for (int minute = 0; minute < each.length; minute++) {
            String[] parts = each[minute].split("@", -1);
            long start = Rig.START + 1000 * Long.parseLong(parts[1]);
            rig.send(
                    0,
                    "m",
                    Kind.COUNTER,
                    new Reading(Rig.START + 60_000L * minute, 0, Double.parseDouble(parts[0]), start));
            rig.restart();
        }
        rig.waitQuietly(3_600_000);

        assertThat(rig.history)
                .as(kind)
                .map(step -> Rig.minute(step.timestamp()) + "=" + Math.round(step.value()))
                .containsExactly(rates.split(" ", -1));
    }

    @Test
    void emptyStepsOfOldDataCountAsZeroUpToItsLastPointAndNoFurther() {
        Rig rig = new Rig("jobs=[{interval: 1m, deltas: [m], emptyAsZero: true, refresh: 100000}]");
        List.of(0, 1, 300, 301).forEach(minute -> rig.send("m", minute, 5));
        rig.waitQuietly(3_600_000);

        assertThat(rig.closedMinutes())
                .isEqualTo(LongStream.range(0, 302).boxed().toList());
        assertThat(rig.history.stream().mapToDouble(ClosedStep::value).sum()).isEqualTo(20);
    }

    @Test
    void theWallClockFillsALiveSeriesForFourDaysAndALatePointCorrectsAZero() {
        Rig rig = new Rig("jobs=[{interval: 1h, deltas: [m], emptyAsZero: true, refresh: 100000}]");
        rig.now = Rig.START + 60_000;
        rig.restart();
        rig.send("m", 0, 5);
        rig.waitQuietly(3 * 3_600_000);
        rig.send("m", 70, 2);
        for (int hour = 0; hour < 120; hour++) {
            rig.waitQuietly(3_600_000);
        }

        assertThat(rig.history.subList(0, 4))
                .extracting(ClosedStep::value, ClosedStep::correction)
                .containsExactly(tuple(5.0, false), tuple(0.0, false), tuple(0.0, false), tuple(2.0, true));
        assertThat(Rig.minute(rig.history.get(rig.history.size() - 1).timestamp()) / 60)
                .isBetween(96L, 97L);
    }

    @Test
    void aDeclaredUnitOutlastsARestart() {
        Rig rig = new Rig("jobs=[{interval: 1m}]");
        rig.send(new RoutedPoint(
                SeriesId.parse("size"),
                Kind.GAUGE,
                Reading.of(Rig.START, 1),
                new Source("metrics", 0, 0, new byte[0]),
                "By",
                OtlpSource.NONE));
        rig.restart();
        rig.waitQuietly(3_600_000);

        assertThat(rig.history).extracting(ClosedStep::unit).containsExactly("By");
    }
}
