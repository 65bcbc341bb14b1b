package io.totostreams.streams.internal.topology;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.runtime.Network;
import io.totostreams.forecaster.internal.toto.CachingEngine;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.forecast.ForecastContext;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.pipeline.internal.forecast.PartitionModels;
import io.totostreams.pipeline.internal.incident.IncidentOutput;
import io.totostreams.pipeline.internal.incident.IncidentStage;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.runner.FileRunner;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.avro.Transcoder;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The third equality, from the input topic to the alerts topic: the topology gives what the file runner gives. */
class StreamEqualsFileTest {
    private static final Network NETWORK =
            new Network(Models.find("../forecaster/src/test/resources/toto2/interleaved"), Compute.cpu(1));
    private static final Instant START = Instant.parse("2026-03-01T00:00:00Z");
    private static final int MINUTES = 240;

    private final List<Forecast> streamedForecasts = new ArrayList<>();
    private final List<Forecast> streamedTotals = new ArrayList<>();
    private final Set<String> streamedIncidents = new HashSet<>();
    private final List<ClosedStep> streamedHistory = new ArrayList<>();
    private final List<AlertRecord> streamedAlerts = new ArrayList<>();
    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private boolean holdsIncidents;

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3, 4})
    void oldDataWithRestartsAndLaggingSeries(long seed, @TempDir Path folder) {
        Random random = new Random(seed);
        // Which points are late depends on when silence closes a step, and a file has no wall clock to say that.
        Settings settings = settings(random, "quietPeriod=1d");
        List<List<MetricPoint>> arrivals = arrivals(random);
        // A file knows all its alerts before it ties any into incidents, those of series that lag too.
        holdsIncidents = true;

        try (RestartableDriver stream = start(settings, folder, Instant.parse("2026-06-01T00:00:00Z"))) {
            for (int turn = 0; turn < arrivals.size(); turn++) {
                arrivals.get(turn).forEach(point -> stream.send("metrics", null, JsonRecords.write(point)));
                work(stream);
                if (turn % 60 == 29 || random.nextInt(60) == 0) {
                    stream.restart();
                }
            }
            advance(stream, Duration.ofHours(24));
            work(stream);
            holdsIncidents = false;
            advance(stream, Duration.ofSeconds(15));
        }

        assertEqualTo(runAsAFile(settings, arrivals));
        assertThat(streamedAlerts)
                .filteredOn(AlertRecord::firing)
                .map(alert -> alert.subject().series() + " " + alert.kind())
                .contains("prompt anomaly", "prompt breach", "lagging anomaly", "patchy no_data", "prompt budget");
        assertThat(registry.counter("toto.corrections").count())
                .isPositive()
                .isEqualTo(
                        streamedHistory.stream().filter(ClosedStep::correction).count());
    }

    /** With default timing. Each step closes before the next point comes, so silence must have closed it. */
    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void liveSeriesThatCloseBySilenceWithRestartsAndOutages(long seed, @TempDir Path folder) {
        Random random = new Random(seed);
        Settings settings = settings(random, "quietPeriod=3s");
        int spike = random.nextInt(190, 220);
        int outage = random.nextInt(135, 150);
        List<MetricPoint> all = new ArrayList<>();
        int closedBySilence = 0;

        try (RestartableDriver stream = start(settings, folder, START.plusSeconds(30))) {
            for (int minute = 0; minute < MINUTES; minute++) {
                List<MetricPoint> points = new ArrayList<>();
                points.add(point("prompt", 2 * minute, random.nextDouble() + (minute >= spike ? 60 : 20)));
                if (minute < 70 || minute > 90) {
                    points.add(point("patchy", 2 * minute, 10 + random.nextDouble()));
                }
                points = minute >= outage && minute < outage + 25 ? List.of() : points;
                points.forEach(point -> stream.send("metrics", null, JsonRecords.write(point)));
                all.addAll(points);
                if (minute % 100 == 50) {
                    stream.restart();
                }
                IntStream.range(0, 12).forEach(tick -> advance(stream, Duration.ofSeconds(5)));
                closedBySilence += streamedHistory.size() == all.size() ? 1 : 0;
            }
        }

        assertThat(closedBySilence).isEqualTo(MINUTES);
        assertEqualTo(runAsAFile(settings, List.of(all)));
        assertThat(streamedAlerts)
                .filteredOn(AlertRecord::firing)
                .noneMatch(AlertRecord::replayed)
                .map(alert -> alert.subject().series() + " " + alert.kind())
                .contains("prompt anomaly", "prompt breach", "prompt no_data", "patchy no_data", "prompt budget");
    }

    private static Settings settings(Random random, String timing) {
        return Settings.of(new SettingsTree(Map.of())
                .set(timing)
                .set(
                        "jobs=[{groupBy: [], interval: 1m, aggregation: sum, context: 64, horizon: 16, totals: {period: day, budget: 1}, alerts: {noData: 10m, breach.above: 40}}]")
                .set("jobs.0.refresh=" + (random.nextBoolean() ? 4 : 8)));
    }

    private void assertEqualTo(FileResults file) {

        assertThat(bySeries(streamedHistory))
                .usingRecursiveComparison()
                .withEqualsForType((a, b) -> Math.abs(a - b) <= 0.011 + 1e-3 * Math.abs(a), Double.class)
                .isEqualTo(bySeries(file.history));
        assertThat(streamedForecasts).hasSameSizeAs(file.forecasts);
        for (int i = 0; i < streamedForecasts.size(); i++) {
            assertSame(streamedForecasts.get(i), file.forecasts.get(i));
        }
        assertThat(streamedAlerts)
                .map(StreamEqualsFileTest::key)
                .containsExactlyInAnyOrderElementsOf(
                        file.alerts.stream().map(StreamEqualsFileTest::key).toList());

        assertThat(streamedTotals).isNotEmpty().hasSameSizeAs(file.totals);
        for (int i = 0; i < streamedTotals.size(); i++) {
            assertSame(streamedTotals.get(i), file.totals.get(i));
            assertThat(streamedTotals.get(i).total().soFar())
                    .isEqualTo(file.totals.get(i).total().soFar());
        }
        assertThat(streamedIncidents)
                .isEqualTo(file.alerts.stream().map(AlertRecord::incident).collect(Collectors.toSet()));
    }

    /** What arrives between two turns of the work. Each series has two points to a step. */
    private static List<List<MetricPoint>> arrivals(Random random) {
        int lag = 2 * random.nextInt(2, 6) + random.nextInt(2);
        int spike = random.nextInt(175, 220);
        List<List<MetricPoint>> arrivals = new ArrayList<>();
        for (int half = 0; half < 2 * MINUTES; half++) {
            if (half == 0 || random.nextInt(3) == 0) {
                arrivals.add(new ArrayList<>());
            }
            List<MetricPoint> points = arrivals.get(arrivals.size() - 1);
            points.add(point("prompt", half, random.nextDouble() + (half / 2 >= spike - 20 ? 30 : 10)));
            if (half >= lag) {
                points.add(point("lagging", half - lag, random.nextDouble() + ((half - lag) / 2 == spike ? -200 : 10)));
            }
            if (half / 2 < spike - 60 || half / 2 > spike - 40) {
                points.add(point("patchy", half - (random.nextInt(40) == 0 ? 6 : 0), 10 + random.nextDouble()));
            }
        }
        return arrivals;
    }

    private RestartableDriver start(Settings settings, Path folder, Instant now) {
        ModelAssignments models = ModelAssignments.fixed(settings.jobs(), new CachingEngine(NETWORK, 1 << 20));
        return new RestartableDriver(
                clock -> new ServiceTopology(
                                settings,
                                new Transcoder(),
                                models,
                                new Calendar(),
                                new NoBacklog(),
                                new PipelineMetrics(registry),
                                new LocalTasks(clock, () -> !holdsIncidents))
                        .build(),
                folder,
                now);
    }

    /** A tick may only grant a claim. */
    private void work(RestartableDriver stream) {
        IntStream.range(0, 4).forEach(tick -> advance(stream, Duration.ofSeconds(1)));
    }

    private void advance(RestartableDriver stream, Duration time) {
        stream.advance(time);
        stream.take("toto.history").forEach(record -> streamedHistory.add(OutputParser.closedStep(record.value())));
        stream.take("toto.totals").forEach(record -> streamedTotals.add(OutputParser.forecast(record.value())));
        stream.take("toto.forecasts").forEach(record -> streamedForecasts.add(OutputParser.forecast(record.value())));
        stream.take("toto.alerts").forEach(record -> streamedAlerts.add(OutputParser.alert(record.value())));
        stream.take("toto.incidents").forEach(record -> streamedIncidents.add(record.key()));
    }

    private static FileResults runAsAFile(Settings settings, List<List<MetricPoint>> arrivals) {
        FileResults results = new FileResults();
        PartitionModels uncached = new PartitionModels(
                ModelAssignments.fixed(settings.jobs(), new CachingEngine(NETWORK, 0)), settings.jobs());
        try (FileRunner runner =
                new FileRunner(settings.jobs(), new ForecastContext(uncached, new Calendar()), results)) {
            for (List<MetricPoint> points : arrivals) {
                for (MetricPoint point : points) {
                    SeriesId series = SeriesId.of(point.metric(), point.tags());
                    runner.add(
                            settings.jobs().get(0).groupOf(series),
                            series,
                            Reading.of(point.timestamp().toEpochMilli(), point.value()));
                }
                runner.catchUp();
            }
            runner.finish(START.plusSeconds(60L * MINUTES).toEpochMilli());
        }
        results.incidents.finish();
        return results;
    }

    private static void assertSame(Forecast streamed, Forecast file) {
        assertThat(List.of(streamed.subject(), streamed.origin(), streamed.contextStart()))
                .isEqualTo(List.of(file.subject(), file.origin(), file.contextStart()));
        double spread = file.quantiles()[8][0] - file.quantiles()[0][0];
        for (int level = 0; level < 9; level++) {
            assertThat(streamed.quantiles()[level])
                    .containsExactly(file.quantiles()[level], within(1e-3 * spread + 1e-9));
        }
    }

    private static Map<Subject, List<ClosedStep>> bySeries(List<ClosedStep> history) {
        return history.stream().collect(Collectors.groupingBy(ClosedStep::subject));
    }

    private static List<Object> key(AlertRecord alert) {
        return Arrays.asList(
                alert.subject(),
                alert.kind(),
                alert.firing(),
                alert.timestamp(),
                alert.startedAt(),
                alert.value(),
                alert.breachAt(),
                alert.severity(),
                alert.resolution(),
                alert.incident());
    }

    private static MetricPoint point(String metric, int halfMinutes, double value) {
        return new MetricPoint(metric, Map.of(), START.plusSeconds(30L * halfMinutes), value);
    }

    private static final class FileResults implements FileRunner.Listener, IncidentOutput {
        final IncidentStage incidents = new IncidentStage(new MemoryStore(), this, 0);
        final List<Forecast> forecasts = new ArrayList<>();
        final List<Forecast> totals = new ArrayList<>();
        final List<ClosedStep> history = new ArrayList<>();
        final List<AlertRecord> alerts = new ArrayList<>();

        @Override
        public void forecast(Forecast forecast, boolean fromCache) {
            forecasts.add(forecast);
        }

        @Override
        public void totals(Forecast made) {
            totals.add(made);
        }

        @Override
        public void history(ClosedStep step) {
            history.add(step);
        }

        @Override
        public void signal(Signal signal) {
            incidents.take(signal, 0);
        }

        @Override
        public void alert(AlertRecord alert) {
            alerts.add(alert);
        }
    }
}
