package io.totostreams.pipeline.internal.group;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.alert.JobSeries;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.incident.AlertKind;
import io.totostreams.pipeline.internal.incident.IncidentStore;
import io.totostreams.pipeline.internal.incident.Signal;
import io.totostreams.pipeline.internal.incident.SignalMapper;
import io.totostreams.pipeline.internal.ingest.DerivedInput;
import io.totostreams.pipeline.internal.ingest.HistorySpan;
import io.totostreams.pipeline.internal.ingest.Routed;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.series.Bucket;
import io.totostreams.pipeline.internal.series.BucketGrid;
import io.totostreams.pipeline.internal.series.GroupState;
import io.totostreams.pipeline.internal.series.StoredSeries;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.MemoryStore;
import io.totostreams.pipeline.internal.store.StoreDump;
import io.totostreams.pipeline.internal.view.IncidentList;
import io.totostreams.pipeline.internal.view.SeriesDetail;
import io.totostreams.pipeline.internal.view.SeriesViews;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/**
 * The files in {@code format-2} were written by the second release, under the settings beside them, and must never be
 * written again. Each file in {@code decoded} is what that release read from them.
 */
class SecondFormatTest {
    /** The end of the last whole step that it was sent. */
    static final long END = 1_798_878_900_000L;

    @Test
    void theGroupsChangelogHoldsItsStepsAndBuckets() throws IOException {
        List<String> lines = new ArrayList<>();
        new TreeMap<>(StoredGroups.in(store("groups"))).forEach((key, group) -> {
            GroupState state = group.state();
            lines.add(words(
                    key,
                    state.interval(),
                    state.clock().firstStep(),
                    state.clock().closed(),
                    state.endEarly() - state.firstEarly()));
            for (StoredSeries series : group.members()) {
                long end = END / state.interval().meanMillis() + 1;
                lines.add(words(series.id().key(), series.kind(), Arrays.toString(series.read(end - 1001, end))));
                BucketGrid.of(state.interval())
                        .ifPresent(grid ->
                                lines.add(Arrays.toString(Arrays.stream(series.buckets(grid, end - 1001, end))
                                        .mapToDouble(Bucket::mean)
                                        .toArray())));
            }
        });

        assertDecoded("groups", lines);
    }

    @Test
    void theAlertsChangelogHoldsItsChartsForecastsAndAlerts() throws IOException {
        Rig rig = new Rig();
        rig.settings = settings();
        rig.serve(rig.model);
        rig.now = END;
        rig.migrateAlerts("format-2/series.txt.gz");
        rig.restart();
        SeriesViews views = rig.views();
        List<Subject> subjects = new ArrayList<>();
        views.forEachTimeline((subject, timeline) -> subjects.add(subject));
        subjects.sort(Comparator.comparing(subject -> JobSeries.of(subject).text()));
        List<String> lines = new ArrayList<>();
        subjects.forEach(subject -> {
            SeriesDetail detail = views.detail(JobSeries.of(subject)).orElseThrow();
            lines.add(words(
                    subject.job(),
                    subject.series(),
                    detail.scope(),
                    detail.intervalMs(),
                    detail.accuracy(),
                    detail.total()));
            detail.history()
                    .forEach(step -> lines.add(
                            words(step.time(), step.value(), step.expected(), step.normalLow(), step.normalHigh())));
            Optional.ofNullable(detail.forecast())
                    .ifPresent(fan -> lines.add(words(fan.times()[0], Arrays.deepToString(fan.quantiles()))));
            detail.alerts().forEach(alert -> lines.add(words(alert)));
        });
        views.openAlerts().stream()
                .sorted(Comparator.comparing(AlertKind::of)
                        .thenComparing(alert -> JobSeries.of(alert.subject()).text()))
                .forEach(alert -> lines.add("open " + words(alert)));

        assertDecoded("series", lines);
    }

    @Test
    void theIncidentsChangelogHoldsItsIncidents() throws IOException {
        assertDecoded(
                "incidents",
                IncidentList.of(IncidentList.happened(new IncidentStore(store("incidents"))), 100).incidents().stream()
                        .map(incident -> words(
                                incident.id(),
                                incident.scope(),
                                incident.open(),
                                incident.severity(),
                                incident.startedAt(),
                                incident.alerts(),
                                incident.openAlerts(),
                                incident.series()))
                        .toList());
    }

    @Test
    void theReKeyedTopicsHoldPointsInputsSpansAndSignals() throws IOException {
        List<String> lines = new ArrayList<>();
        for (ByteStore.Entry record : StoreDump.read("format-2/re-keyed.txt.gz")) {
            Routed routed = RoutedMapper.fromBytes(record.value());
            lines.add(words(new String(record.key(), UTF_8), routed.series().key()));
            if (routed instanceof HistorySpan span) {
                lines.add(words(span.cover(), Arrays.toString(span.epochMillis()), Arrays.toString(span.values())));
            } else {
                RoutedPoint point = routed instanceof DerivedInput input ? input.point() : (RoutedPoint) routed;
                lines.add(words(
                        point.series().key(),
                        point.kind(),
                        point.kindSource(),
                        point.reading(),
                        point.unit(),
                        point.origin().parts(),
                        point.source().topic(),
                        point.source().offset()));
            }
        }
        for (ByteStore.Entry record : StoreDump.read("format-2/signals.txt.gz")) {
            Signal signal = SignalMapper.fromBytes(record.value());
            lines.add(
                    signal instanceof Signal.Change change
                            ? words(change.scope(), change.urgency(), words(change.alert()))
                            : signal.toString());
        }

        assertDecoded("re-keyed", lines);
    }

    static Settings settings() throws IOException {
        return Settings.of(
                new SettingsTree(Map.of()).load(String.join("\n", StoreDump.lines("format-2/toto.yaml")), "toto.yaml"));
    }

    static MemoryStore store(String changelog) throws IOException {
        MemoryStore store = new MemoryStore();
        StoreDump.read("format-2/" + changelog + ".txt.gz").forEach(entry -> store.put(entry.key(), entry.value()));
        return store;
    }

    private static void assertDecoded(String name, List<String> lines) throws IOException {
        assertThat(lines).isEqualTo(StoreDump.lines("format-2/decoded/" + name + ".txt.gz"));
    }

    private static String words(AlertRecord alert) {
        return words(
                alert.subject().series(),
                alert.kind(),
                alert.firing(),
                alert.startedAt(),
                alert.value(),
                alert.replayed(),
                alert.summary());
    }

    private static String words(Object... values) {
        return Arrays.stream(values).map(String::valueOf).collect(Collectors.joining(" "));
    }
}
