package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Series that stop, and series whose clock is behind, with the wall clock running. */
class LiveSeriesTest {
    private static final double STALE = Double.NaN;

    private final Rig rig = new Rig(
            "derived=[{name: twice, expr: '2 * m'}]",
            "jobs=[{match: {metric: [m, twice]}, interval: 1m, context: 64, horizon: 16, alerts: {breach.above: 30, noData: 10m}}]");

    @Test
    void aStaleMarkerEndsAlertsWithinMinutesAndSilenceStillAlerts() {
        breachAt(200, 0);
        assertThat(open()).containsExactlyInAnyOrder("m anomaly", "m breach", "twice anomaly", "twice breach");

        rig.send("m", 205, STALE);
        rig.live(90_000);
        rig.restart();
        rig.live(180_000);
        assertThat(open()).isEmpty();
        assertThat(rig.alerts)
                .filteredOn(alert -> !alert.firing())
                .extracting(AlertRecord::resolution)
                .containsOnly("stale");

        rig.live(600_000);
        assertThat(open()).containsExactlyInAnyOrder("m no_data", "twice no_data");
    }

    @Test
    void oneFailedScrapeEndsNothing() {
        breachAt(200, 0);

        rig.send("m", 205, STALE);
        rig.live(60_000);
        for (int minute = 206; minute < 212; minute++) {
            rig.send("m", minute, 50);
            rig.live(60_000);
        }

        assertThat(rig.alerts).isNotEmpty().allMatch(AlertRecord::firing);
    }

    @Test
    void aSeriesThatReturnsWithinALongStepIsJudgedAtThatStep() {
        rig.now = Rig.START + 60 * 3_600_000L;
        rig.start(
                "jobs=[{interval: 1h, context: 64, horizon: 16, refresh: 1, alerts: {anomalies: false, breach.above: 30}}]");
        IntStream.range(0, 60).forEach(hour -> rig.send("m", 60 * hour, 50 + hour % 3));
        rig.send("m", 3600, STALE);
        rig.live(900_000);
        assertThat(rig.alerts).last().matches(alert -> "stale".equals(alert.resolution()));

        rig.send("m", 3615, 50);
        rig.live(2_800_000);

        assertThat(open()).containsExactly("m breach");
    }

    @Test
    void aSeriesThatWaitsForRoomKeepsItsAlertsAndIsNotTakenForSilent() {
        breachAt(200, 0);
        rig.counts.add(1_000_000, 0);
        rig.restart();
        rig.alerts.clear();

        for (int minute = 205; minute < 235; minute++) {
            rig.send("m", minute, 50);
            rig.live(60_000);
        }

        assertThat(rig.counts.waitingSeries()).isEqualTo(2);
        assertThat(rig.alerts).isEmpty();
    }

    @Test
    void aBreachThatOutlastsASilenceFiresOnceMore() {
        breachAt(200, 0);
        rig.live(40 * 60_000);
        rig.alerts.clear();

        for (int minute = 245; minute < 260; minute++) {
            rig.send("m", minute, 50);
            rig.live(60_000);
        }

        assertThat(rig.alerts)
                .filteredOn(alert -> alert.kind().equals("breach")
                        && alert.subject().series().equals("m"))
                .singleElement()
                .matches(alert -> alert.firing() && Rig.minute(alert.startedAt()) >= 245);
    }

    @ParameterizedTest
    @CsvSource({"200, 3", "203, 3", "206, 3", "207, 3", "200, 20"})
    void aYoungSeriesJumpFiresOnceItHasLastedThoughForecastsHaveFollowedIt(int start, int minutes) {
        Rig young = new Rig(
                new Network(Models.find("starter"), Compute.cpu(1)),
                "jobs=[{interval: 1m, seasonalHistory: off, alerts.for: " + minutes + "m}]");

        IntStream.range(0, 240).forEach(minute -> young.send("m", minute, value(minute, start)));
        young.work();

        assertThat(young.published()).singleElement().satisfies(alert -> {
            assertThat(Rig.minute(alert.startedAt())).isEqualTo(start);
            assertThat(Rig.minute(alert.timestamp())).isEqualTo(start + minutes - 1);
            assertThat(alert.pages()).isTrue();
        });
    }

    @Test
    void turningAlertsOffResolvesThem() {
        breachAt(200, 0);
        assertThat(open()).hasSize(4);

        rig.turnAlertsOff();
        rig.work();

        assertThat(open()).isEmpty();
        assertThat(rig.alerts)
                .filteredOn(alert -> !alert.firing())
                .extracting(AlertRecord::resolution)
                .hasSize(4)
                .containsOnly("muted");
    }

    @Test
    void aMarkerStartsNoSeries() {
        rig.send("m", 0, STALE);
        rig.work();

        assertThat(rig.store.size()).isZero();
    }

    @Test
    void aSenderWhoseClockIsAnHourBehindPagesAndItsLagIsNamed() {
        breachAt(200, 3_600_000);

        assertThat(rig.alerts)
                .hasSizeGreaterThan(3)
                .allMatch(alert -> !alert.replayed()
                        && alert.summary().matches(".*; its points arrive (59|6\\d) minutes after their time"));
        assertThat(rig.views()
                        .detail(new JobSeries("default", "m"))
                        .orElseThrow()
                        .summary()
                        .lagMs())
                .isBetween(3_500_000L, 3_700_000L);
    }

    @Test
    void aSlowReplayOfOldDataStillPagesNobody() {
        for (int minute = 0; minute < 205; minute++) {
            rig.send("m", minute, value(minute, 200));
            rig.live(15_000);
        }

        assertThat(rig.alerts).isNotEmpty().allMatch(AlertRecord::replayed);
    }

    /** Sends the last ten minutes before the breach, and five of it, at the live pace. */
    private void breachAt(int start, long behindMillis) {
        rig.now = Rig.START + 60_000L * (start - 10) + behindMillis;
        rig.restart();
        for (int minute = 0; minute < start + 5; minute++) {
            for (int scrape = 0; scrape < 4; scrape++) {
                rig.send("m", minute + scrape / 4.0, value(minute, start));
                rig.live(minute < start - 10 ? 0 : 15_000);
            }
        }
    }

    private static double value(int minute, int breach) {
        return minute < breach ? 10 + minute * 7919 % 13 / 13.0 : 50;
    }

    private List<String> open() {
        return rig.views().openAlerts().stream()
                .map(alert -> alert.subject().series() + " " + alert.kind())
                .toList();
    }
}
