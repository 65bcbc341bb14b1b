package io.totostreams.pipeline.internal.group;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.within;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.ingest.KindSource;
import io.totostreams.pipeline.internal.ingest.OtlpSource;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.GroupStore;
import io.totostreams.pipeline.internal.series.StoredSeries;
import io.totostreams.pipeline.internal.store.StoreDump;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Two Prometheuses that scrape the same targets, and differ in a label. */
class ReplicasTest {
    private static final String JOBS =
            "jobs=[{match: {metric: [m, c_total, total, traffic]}, interval: 1m, context: 64, horizon: 8, aggregation: sum}]";
    private static final String DERIVED =
            "derived=[{name: total, expr: 'sum(m)'}, {name: traffic, expr: 'sum(rate(c_total[3m]))'}]";
    private static final int HOSTS = 6;

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void sumsNeitherDoubleNorDipWhenOneIsLostAndReturns(int seed) {
        Random random = new Random(seed);
        Rig rig = new Rig(JOBS, DERIVED);
        long[][] phases = Stream.generate(() -> random.longs(HOSTS, 0, 60_000).toArray())
                .limit(2)
                .toArray(long[][]::new);
        for (int minute = 0; minute < 40; minute++) {
            int first = random.nextInt(2);
            for (int replica : new int[] {first, 1 - first}) {
                boolean isDown = replica == 0 ? minute >= 10 && minute < 20 : minute >= 28;
                for (int host = 0; host < HOSTS && !isDown; host++) {
                    long millis = 60_000L * minute + phases[replica][host];
                    String tags = "{host=\"" + host + "\",prometheus_replica=\"p" + replica + "\"}";
                    rig.send(0, "m" + tags, Rig.START + millis, 10);
                    // Their totals differ, as those of what each counts of itself do.
                    rig.send(
                            0,
                            "c_total" + tags,
                            Kind.COUNTER,
                            Reading.of(Rig.START + millis, 1e6 * (replica + 1) + millis / 500.0));
                }
            }
            rig.work();
            if (minute % 7 == 0) {
                rig.restart();
            }
        }
        rig.waitQuietly(100_000);

        assertThat(rig.history).noneMatch(step -> step.subject().series().contains("replica"));
        assertThat(values(rig, "total")).hasSize(39).containsOnly(10.0 * HOSTS);
        assertThat(values(rig, "traffic"))
                .hasSizeGreaterThan(35)
                .allSatisfy(rate -> assertThat(rate).isCloseTo(2.0 * HOSTS, within(0.1)));
        assertThat(values(rig, "m")).hasSizeGreaterThan(HOSTS * 37).containsOnly(10.0);
        assertThat(values(rig, "c_total"))
                .hasSizeGreaterThan(HOSTS * 34)
                .allSatisfy(rate -> assertThat(rate).isCloseTo(2, within(1e-6)));
    }

    @Test
    void aStandbysTimesDoNotHalveTheInferredInterval() {
        Rig rig = new Rig("jobs=[{context: 64, horizon: 8}]");
        for (int minute = 0; minute < 15; minute++) {
            rig.send("m{__replica__=\"a\"}", minute, 1);
            rig.send("m{__replica__=\"b\"}", minute + 0.5, 2);
        }
        rig.waitQuietly(100_000);

        assertThat(rig.history).hasSize(15).allMatch(step -> step.intervalMs() == 60_000 && step.value() == 1);
    }

    @Test
    void aStandbyThatIsBehindFillsTheOthersOutage() {
        Rig rig = new Rig("jobs=[{interval: 1m, context: 64, horizon: 8, aggregation: sum}]");
        IntStream.range(0, 40)
                .filter(minute -> minute < 10 || minute >= 30)
                .forEach(minute -> rig.send("m{__replica__=\"a\"}", minute, 1));
        IntStream.range(0, 40).forEach(minute -> rig.send("m{__replica__=\"b\"}", minute + 0.5, 1));
        rig.waitQuietly(100_000);

        assertThat(values(rig, "m")).hasSize(39).containsOnly(1.0);
    }

    @ParameterizedTest
    @ValueSource(strings = {"{interval: 1m}", "{interval: 1m, groupBy: []}"})
    void aStoredKindOutranksAGuessAndADeadReplicaReopensNoStep(String job) {
        Rig rig = new Rig("jobs=[" + job + "]", "ingest.replicaLabels=[]");
        rig.sendMinutes("user_count{__replica__=\"dead\"}", 0, 20);
        rig.work();
        rig.now += 1000;
        rig.sendMinutes("user_count{__replica__=\"live\"}", 20, 50);
        rig.waitQuietly(100_000);
        rig.history.clear();

        rig.start("jobs=[" + job + "]");
        for (int minute = 50; minute < 53; minute++) {
            rig.send(new RoutedPoint(
                    SeriesId.parse("user_count{__replica__=\"live\"}"),
                    Kind.COUNTER,
                    Reading.of(Rig.START + 60_000L * minute, 7),
                    new Source("metrics", 0, 0, new byte[0]),
                    "",
                    OtlpSource.NONE,
                    KindSource.GUESSED,
                    0));
            rig.waitQuietly(100_000);
        }

        StoredSeries kept = StoredGroups.in(rig.store).values().stream()
                .flatMap(group -> group.members().stream())
                .findAny()
                .orElseThrow();
        assertThat(kept.read(Rig.START / 60_000, Rig.START / 60_000 + 50))
                .containsExactly(IntStream.range(0, 50).mapToDouble(Math::sin).toArray());
        assertThat(rig.closedMinutes()).containsExactly(51L, 52L);
        assertThat(values(rig, "user_count")).containsOnly(7.0);
    }

    @Test
    void aSumThatWasDoubledIsHalvedAndPagesNobodyAndAMeanIsLeft() {
        String[] settings = {
            "derived=[{name: total, expr: 'sum(m)'}, {name: mean, expr: 'avg(m)'}]",
            "jobs=[{match: {metric: [total, mean]}, interval: 1m, context: 64, horizon: 8}]",
            "ingest.replicaLabels=[]"
        };
        Rig rig = new Rig(settings);
        for (int minute = 0; minute < 360; minute++) {
            if (minute == 300) {
                rig.start(settings[0], settings[1]);
            }
            for (String replica : List.of("a", "b")) {
                rig.send("m{__replica__=\"" + replica + "\"}", minute, 10 + minute * 7919 % 13 / 13.0);
            }
            rig.work();
        }

        assertThat(rig.alerts).isEmpty();
        for (GroupStore.StoredGroup group : StoredGroups.in(rig.store).values()) {
            long first = Rig.START / 300_000;
            assertThat(Arrays.stream(group.members().get(0).buckets(new BucketGrid(60_000, 300_000), first, first + 71))
                            .mapToDouble(Bucket::mean))
                    .allSatisfy(mean -> assertThat(mean).isBetween(10.0, 11.0));
        }
    }

    @Test
    void aLabelThatAJobSelectsByIsAnOrdinaryTag() {
        Rig rig = new Rig("jobs=[{match: {tags: {prometheus_replica: a}}, interval: 1m}]");
        rig.send("m{prometheus_replica=\"a\"}", 0, 1);
        rig.waitQuietly(100_000);

        assertThat(rig.history)
                .singleElement()
                .matches(step -> step.subject().tags().containsKey("prometheus_replica"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSecondReleasesSeriesKeepTheirHistoryAndTheirAlerts(boolean livePointsComeFirst) throws IOException {
        Rig rig = withTheSecondReleasesStores();
        long end = SecondFormatTest.END / 300_000;
        double[] before = means(rig, "queue{host=\"b\",prometheus_replica=\"p0\"}", end);
        rig.restart();
        if (!livePointsComeFirst) {
            rig.live(10_000);
        }

        for (int step = 0; step < 30; step++) {
            long millis = SecondFormatTest.END + 300_000L * step;
            rig.send(
                    0,
                    "queue{host=\"b\",prometheus_replica=\"p1\"}",
                    millis + 7000,
                    step < 3 ? 51 : 10 + step * 7919 % 13 / 13.0);
            rig.send(
                    0,
                    "requests_total{host=\"a\",prometheus_replica=\"p0\"}",
                    Kind.COUNTER,
                    Reading.of(millis + 300_000, 3000.0 * (1001 + step)));
            rig.send(0, "early{prometheus_replica=\"p0\"}", millis, 1);
            rig.live(300_000);
        }

        String queue = "queue{host=\"b\"}";
        assertThat(means(rig, queue, end)).containsExactly(before);
        assertThat(StoredGroups.in(rig.store).keySet()).noneMatch(key -> key.contains("replica"));
        assertThat(rig.rejections).isEmpty();
        assertThat(rig.alerts)
                .filteredOn(alert -> alert.subject().series().equals(queue))
                .allMatch(alert -> alert.startedAt().toEpochMilli() < SecondFormatTest.END)
                .extracting(AlertRecord::kind, AlertRecord::resolution)
                .contains(
                        tuple("anomaly", null),
                        tuple("anomaly", "recovered"),
                        tuple("breach", null),
                        tuple("breach", "recovered"));
        assertThat(rig.alerts)
                .filteredOn(alert -> alert.subject().series().contains("replica"))
                .hasSize(4)
                .noneMatch(AlertRecord::firing);
        SeriesViews views = rig.views();
        // Of its 1,030 steps, the oldest chunk has left the chart.
        assertThat(views.detail(new JobSeries("queues", queue)).orElseThrow().history())
                .hasSize(1030 - 32);
        assertThat(views.openAlerts())
                .noneMatch(alert -> alert.subject().metric().matches("queue|requests.*|traffic"));
        assertThat(values(rig, "traffic"))
                .hasSizeGreaterThan(10)
                .allSatisfy(rate -> assertThat(rate).isCloseTo(10, within(0.2)));
        assertThat(values(rig, "early")).startsWith(997.0, 998.0, 999.0);
    }

    private static Rig withTheSecondReleasesStores() throws IOException {
        Rig rig = new Rig();
        rig.settings = SecondFormatTest.settings();
        rig.serve(rig.model);
        rig.now = SecondFormatTest.END + 200_000;
        StoreDump.read("format-2/groups.txt.gz").forEach(entry -> rig.store.put(entry.key(), entry.value()));
        rig.migrateAlerts("format-2/series.txt.gz");
        return rig;
    }

    private static double[] means(Rig rig, String series, long end) {
        StoredSeries stored =
                StoredGroups.in(rig.store).get("queues/" + series).members().get(0);
        return Arrays.stream(stored.buckets(new BucketGrid(300_000, 300_000), end - 1000, end))
                .mapToDouble(Bucket::mean)
                .toArray();
    }

    private static List<Double> values(Rig rig, String metric) {
        return rig.history.stream()
                .filter(step -> step.subject().metric().equals(metric))
                .map(ClosedStep::value)
                .toList();
    }
}
