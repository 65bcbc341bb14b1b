package io.totostreams.pipeline.internal.incident;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.IncidentRecord;
import io.totostreams.schemas.internal.records.Subject;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class IncidentStageTest implements IncidentOutput {
    private static final long MINUTE = 60_000;
    private static final String HOST = "{host=\"a\"}";

    private final MemoryStore store = new MemoryStore();
    private final List<AlertRecord> alerts = new ArrayList<>();
    private final List<IncidentRecord> incidents = new ArrayList<>();
    private IncidentStage stage = new IncidentStage(store, this, 0);
    private long now;

    @Test
    void alertsThatComeCloseTogetherAreOneIncidentRankedByWhoMovedFirstAndFurthest() {
        watch(3);
        take(
                fire("late", 25, Urgency.ALWAYS, 9),
                fire("near", 0, Urgency.WITH_OTHERS, 0.5),
                fire("far", 0, Urgency.UNLESS_ALONE, 2));
        take(resolve("near", 30), resolve("far", 31), resolve("late", 40), fire("near", 56, Urgency.WITH_OTHERS, 0.5));
        stage.finish();

        assertThat(incidents)
                .extracting(IncidentRecord::open, IncidentRecord::severity, IncidentRecord::alerts)
                .containsExactly(
                        tuple(true, "page", 2L),
                        tuple(true, "page", 3L),
                        tuple(false, "page", 3L),
                        tuple(true, "notice", 1L));
        assertThat(incidents.get(2).series())
                .extracting(IncidentRecord.Member::series)
                .containsExactly("far", "near", "late");
        assertThat(alerts.subList(0, 6))
                .extracting(AlertRecord::incident)
                .containsOnly(incidents.get(0).id());
        assertThat(alerts.get(6).incident())
                .isEqualTo(incidents.get(3).id())
                .isNotEqualTo(incidents.get(0).id());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
    1    | UNLESS_ALONE                                    | 1
    1    | WITH_OTHERS                                     | 0
    30   | UNLESS_ALONE                                    | 0
    30   | ALWAYS                                          | 1
    30   | UNLESS_ALONE NEVER UNLESS_ALONE                 | 2
    30   | WITH_OTHERS WITH_OTHERS                         | 0
    30   | WITH_OTHERS WITH_OTHERS WITH_OTHERS WITH_OTHERS | 4
    1000 | WITH_OTHERS WITH_OTHERS WITH_OTHERS WITH_OTHERS | 0
    30   | NEVER NEVER NEVER NEVER NEVER                   | 0
    """)
    void theMoreSeriesAScopeHasTheMoreMustGoWrongTogether(int series, String urgencies, int pages) {
        watch(series);
        String[] each = urgencies.split(" ", -1);
        IntStream.range(0, each.length).forEach(i -> take(fire("m" + i, i, Urgency.valueOf(each[i]), 1)));
        stage.finish();

        assertThat(alerts).filteredOn(AlertRecord::pages).hasSize(pages);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anAlertThatOpensAsTheLastOneEndsIsPlacedAlikeWhicheverArrivesFirst(boolean endFirst) {
        watch(3);
        take(fire("b", 0, Urgency.ALWAYS, 9));
        Signal ends = resolve("b", 45);
        Signal opens = fire("a", 45, Urgency.WITH_OTHERS, 1);
        take(endFirst ? ends : opens, endFirst ? opens : ends);
        stage.finish();

        assertThat(alerts)
                .hasSize(3)
                .extracting(AlertRecord::incident)
                .containsOnly(incidents.get(0).id());
    }

    @Test
    void aSeriesThatWasFarOutAlonePagesWhenItsIncidentDoes() {
        watch(30);
        take(fire("first", 0, Urgency.UNLESS_ALONE, 1), fire("dead", 20, Urgency.ALWAYS, 9));
        stage.finish();

        assertThat(alerts)
                .filteredOn(AlertRecord::pages)
                .map(alert -> alert.subject().series())
                .containsExactlyInAnyOrder("first", "dead");
    }

    @Test
    void aNoticeThatRisesIsPublishedAgainWithTheTimeAtWhichItRose() {
        watch(30);
        take(fire("a", 0, Urgency.UNLESS_ALONE, 1), fire("b", 2, Urgency.UNLESS_ALONE, 1), resolve("a", 9));
        stage.finish();

        assertThat(alerts)
                .map(alert -> alert.subject().series() + " " + alert.severity() + " "
                        + alert.timestamp().toEpochMilli() / MINUTE)
                .containsExactlyInAnyOrder("a notice 0", "a page 2", "b page 2", "a page 9");
    }

    @Test
    void aSignalWaitsWhileAPartitionIsOnOlderStepsButAPageNotForLong() {
        watch(1);
        take(fire("a", 100, Urgency.ALWAYS, 1));
        for (; alerts.isEmpty(); now += 1000) {
            take(new Signal.Progress(50 * MINUTE));
            stage.advance(now);
        }
        assertThat(now).isEqualTo(6000);
    }

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
    void nothingDependsOnHowFastEachPartitionGoesOrOnRestarts(long seed) {
        Random random = new Random(seed);
        List<Deque<Signal.Change>> partitions = IntStream.range(0, 12)
                .mapToObj(series -> episodes("m" + series, random))
                .toList();
        IncidentStageTest file = new IncidentStageTest();
        file.watch(12);
        partitions.forEach(partition -> partition.forEach(file::take));
        file.stage.finish();

        watch(12);
        for (int idle = 0; idle < 15; now += 1000) {
            idle = partitions.stream().allMatch(Deque::isEmpty) ? idle + 1 : 0;
            for (Deque<Signal.Change> partition : partitions) {
                Optional.ofNullable(partition.peek()).ifPresent(next -> take(new Signal.Progress(next.millis())));
                if (!partition.isEmpty() && random.nextInt(4) == 0) {
                    take(partition.remove());
                }
            }
            stage = idle == 0 && random.nextInt(40) == 0 ? new IncidentStage(store, this, now) : stage;
            stage.advance(now);
        }

        assertThat(file.alerts).extracting(AlertRecord::severity).contains("page", "notice");
        assertThat(alerts).containsExactlyInAnyOrderElementsOf(file.alerts);
        assertThat(incidents).isEqualTo(file.incidents);
    }

    @Test
    void aPageThatNothingHoldsUpWaitsHalfASecond() {
        take(fire("a", 100, Urgency.ALWAYS, 1));

        stage.advance(499);
        assertThat(alerts).isEmpty();
        stage.advance(500);
        assertThat(alerts).hasSize(1);
    }

    @Test
    void aRollCallEndsWhatNoSeriesOwnsAndOpensWhatWasLostHere() {
        watch(3);
        take(fire("kept", 0, Urgency.ALWAYS, 9), fire("orphan", 0, Urgency.ALWAYS, 9));
        stage.finish();
        alerts.clear();

        for (int turn = 0; turn < 8; turn++) {
            take(stillOpen("kept"), stillOpen("lost"), new Signal.RollCallEnd(0, 2));
            stage.finish();
        }
        assertThat(alerts)
                .as("while a partition has not answered")
                .extracting(alert -> alert.subject().series())
                .containsExactly("lost");
        for (int turn = 0; turn < 8; turn++) {
            take(stillOpen("kept"), stillOpen("lost"), new Signal.RollCallEnd(0, 2), new Signal.RollCallEnd(1, 2));
            stage.finish();
        }

        assertThat(alerts)
                .extracting(alert -> alert.subject().series(), AlertRecord::resolution)
                .containsExactly(tuple("lost", null), tuple("orphan", "expired"));
    }

    @Test
    void aRollCallRepeatsNoChangeThatIsWaitingItsTurn() {
        take(fire("ending", 0, Urgency.ALWAYS, 9));
        stage.finish();
        take(resolve("ending", 5), fire("opening", 0, Urgency.ALWAYS, 9));

        IntStream.range(0, 8).forEach(turn -> take(stillOpen("opening"), new Signal.RollCallEnd(0, 1)));
        stage.finish();

        assertThat(alerts)
                .extracting(AlertRecord::resolution, AlertRecord::firing)
                .containsExactly(tuple(null, true), tuple(null, true), tuple(null, false));
    }

    @Test
    void aScopeWhoseSeriesHaveLeftLeavesNothing() {
        watch(1);
        take(fire("a", 0, Urgency.ALWAYS, 1), resolve("a", 5), new Signal.Membership(HOST, 9 * MINUTE, false, false));
        stage.finish();

        assertThat(store.size()).isZero();
    }

    @Test
    void aScopeIsTheHostOrElseTheServiceOrElseTheJobUnlessTheJobNamesTags() {
        Subject both = new Subject("web", "", "m", Map.of("instance", "a", "service", "cart"));

        assertThat(Scopes.of(both, null)).isEqualTo("{instance=\"a\"}");
        assertThat(Scopes.of(both, List.of("service", "zone"))).isEqualTo("{service=\"cart\"}");
        assertThat(Scopes.of(both, List.of())).isEqualTo("web");
    }

    @Override
    public void alert(AlertRecord alert) {
        alerts.add(alert);
    }

    @Override
    public void incident(IncidentRecord incident) {
        incidents.add(incident);
    }

    /** Old data. No two series' signals have the same time, since how those are batched may differ. */
    private static Deque<Signal.Change> episodes(String series, Random random) {
        Deque<Signal.Change> changes = new ArrayDeque<>();
        long millis = series.hashCode();
        for (int i = 0; i < 20; i++) {
            millis += MINUTE * (i % 2 == 0 ? random.nextInt(1, 300) : 10);
            AlertRecord alert = record(series, i % 2 == 0, millis, 1);
            changes.add(new Signal.Change(
                    HOST,
                    millis,
                    alert.with(alert.firing(), alert.timestamp(), true),
                    List.of(Urgency.values()).get(random.nextInt(1, 4))));
        }
        return changes;
    }

    private void watch(int series) {
        IntStream.range(0, series).forEach(i -> take(new Signal.Membership(HOST, 0, true, false)));
    }

    private void take(Signal... signals) {
        Stream.of(signals).forEach(signal -> stage.take(SignalMapper.fromBytes(SignalMapper.toBytes(signal)), now));
    }

    private static Signal fire(String series, int minute, Urgency urgency, double score) {
        return new Signal.Change(HOST, minute * MINUTE, record(series, true, minute * MINUTE, score), urgency);
    }

    private static Signal stillOpen(String series) {
        return new Signal.StillOpen((Signal.Change) fire(series, 0, Urgency.ALWAYS, 9));
    }

    private static Signal resolve(String series, int minute) {
        return new Signal.Change(HOST, minute * MINUTE, record(series, false, minute * MINUTE, 0), Urgency.NEVER);
    }

    private static AlertRecord record(String series, boolean firing, long millis, double score) {
        Instant time = Instant.ofEpochMilli(millis);
        return new AlertRecord(
                new Subject("web", series, series, Map.of()),
                "anomaly",
                firing,
                time,
                time,
                1.0,
                null,
                null,
                "is high",
                false,
                new AlertRecord.Extent(null, null, 1.0, score, null),
                null,
                null,
                null);
    }
}
