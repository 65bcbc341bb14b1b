package io.totostreams.pipeline.internal.group;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.StoredSeries;
import io.totostreams.pipeline.internal.store.StoreDump;
import io.totostreams.schemas.internal.records.AlertRecord;
import java.io.IOException;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The bytes were written by the first release, and must never be written again. */
class StoredFormatTest {
    private static final String[] SETTINGS = {"jobs.0.counters=total", "jobs.0.deltas=amount"};
    private static final List<String> SERIES = List.of("level{host=\"é\"}", "total", "amount");

    @Test
    void theStateOfTheFirstReleaseCarriesOnAsIfNothingHappened() throws IOException {
        Rig undisturbed = new Rig(SETTINGS);
        send(undisturbed, 0, 40);
        // Too few for an interval, so these are stored as they were routed.
        undisturbed.sendMinutes("early", 0, 3);
        undisturbed.work();

        undisturbed.forecasts.clear();
        undisturbed.history.clear();
        Rig upgraded = new Rig(SETTINGS);
        StoreDump.load("groups.txt", upgraded.store);
        upgraded.restart();

        for (Rig rig : List.of(undisturbed, upgraded)) {
            rig.send("amount", 39, value(39));
            send(rig, 40, 60);
            rig.sendMinutes("early", 3, 30);
            rig.waitQuietly(10_000);
        }

        assertThat(upgraded.history).hasSize(3 * 22 + 30).containsExactlyInAnyOrderElementsOf(undisturbed.history);
        assertThat(upgraded.forecasts)
                .isNotEmpty()
                .usingRecursiveComparison()
                .ignoringCollectionOrder()
                .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-2, Double.class)
                .isEqualTo(undisturbed.forecasts);
    }

    /** These are the two changelogs of a service that was stopped after 200 steps, with an anomaly open. */
    @Test
    void aServiceThatStoppedWithAnOpenAlertLosesAndRepeatsNothing() throws IOException {
        // The first release read a spike as it was, so the run to compare with must too.
        String job =
                "jobs=[{groupBy: [], seasonalHistory: off, interval: 1m, context: 64, horizon: 16, alerts: {breach.above: 30}}]";
        Rig undisturbed = new Rig(job);
        sendIncident(undisturbed, 0, 200);

        List.of(undisturbed.forecasts, undisturbed.history, undisturbed.alerts).forEach(List::clear);
        Rig upgraded = new Rig(job);
        upgraded.now = Instant.parse("2026-12-25T00:00:00Z").toEpochMilli();
        StoreDump.load("service-groups.txt", upgraded.store);
        upgraded.migrateAlerts("format-1/service-series.txt");
        upgraded.restart();

        sendIncident(undisturbed, 200, 300);
        sendIncident(upgraded, 200, 300);

        // The detector learns from the stored steps too.

        assertThat(upgraded.published())
                .filteredOn(alert -> alert.kind().equals("anomaly") && Rig.minute(alert.startedAt()) == 196)
                .singleElement()
                .extracting(AlertRecord::firing, AlertRecord::resolution, AlertRecord::severity)
                .containsExactly(false, "recovered", "page");
        assertThat(upgraded.history)
                .filteredOn(step -> Rig.minute(step.timestamp()) > 260)
                .allMatch(step -> step.verdict().score() != null);
        for (Rig rig : List.of(undisturbed, upgraded)) {
            rig.history.sort(Comparator.comparing(step -> step.subject().series()));
        }
        assertThat(List.of(upgraded.history, upgraded.forecasts))
                .usingRecursiveComparison()
                .ignoringFields("verdict")
                .withEqualsForType((a, b) -> Math.abs(a - b) < 1e-2, Double.class)
                .isEqualTo(List.of(undisturbed.history, undisturbed.forecasts));
    }

    @Test
    void aSeriesOfTheFirstReleaseStartsItsSeasonalHistoryFromTheStepsThatItHas() throws IOException {
        Rig upgraded = new Rig("jobs=[{groupBy: [], interval: 1m, context: 64, horizon: 16}]");
        StoreDump.load("service-groups.txt", upgraded.store);
        upgraded.now = Instant.parse("2026-12-25T00:00:00Z").toEpochMilli();
        upgraded.restart();

        sendIncident(upgraded, 200, 600);

        // It was stopped at step 200, holding the chunks from step 128 on.
        StoredSeries series =
                StoredGroups.in(upgraded.store).get("default/{}").members().get(1);
        long first = Rig.START / 300_000 + 130 / 5;
        assertThat(Bucket.mean(series.buckets(new BucketGrid(60_000, 300_000), first, first + 1)[0]))
                .isBetween(9.0, 12.0);
        assertThat(series.lastObserved(0, Rig.START / 60_000 + 200)).isEmpty();
    }

    @Test
    void stateOfALaterReleaseIsRefusedAndLeftAsItIs() {
        Rig rig = new Rig(SETTINGS);
        byte[] key = "Gdefault/m".getBytes(UTF_8);
        rig.store.put(key, new byte[] {99, 1, 2});

        assertThatThrownBy(rig::restart)
                .hasMessageContaining("a stored group has format version 99, but this release reads up to");
        assertThat(rig.store.get(key)).containsExactly(99, 1, 2);
    }

    private static void sendIncident(Rig rig, int from, int to) {
        for (int minute = from; minute < to; minute++) {
            double usual = 10 + minute * 7919 % 13 / 13.0 + Math.sin(minute / 4.0);
            rig.send("a", minute, usual + (minute >= 196 && minute < 206 ? 40 : 0));
            rig.send("b", minute, usual);
        }
        rig.waitQuietly(5000);
    }

    private static void send(Rig rig, int from, int to) {
        IntStream.range(from, to).forEach(minute -> SERIES.forEach(series -> rig.send(series, minute, value(minute))));
    }

    private static double value(int minute) {
        return minute * 3 + minute % 3 - 2;
    }
}
