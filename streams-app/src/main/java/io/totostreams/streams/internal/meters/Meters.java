package io.totostreams.streams.internal.meters;

import static java.util.Map.entry;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.jvm.JvmGcMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.FileDescriptorMetrics;
import io.micrometer.core.instrument.binder.system.ProcessorMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.core.instrument.config.MeterFilter;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;

/** The service's registry, in which each of our meters has its line of help. */
public final class Meters {
    private static final Path PROCESS_STATUS = Path.of("/proc/self/status");

    private static final Map<String, String> HELP = Map.ofEntries(
            entry("toto.points", "Points sent on to a job"),
            entry("toto.records.ignored", "Records with no point, and points that no job matches"),
            entry("toto.points.skipped", "Bad parts of records that had good ones"),
            entry("toto.series.set.aside", "Series whose forecast was too large to publish"),
            entry("toto.records.lost", "Offsets that retention deleted before they were read"),
            entry("toto.records.unreadable", "Records in our output topics that are not ours, and were skipped"),
            entry("toto.thread.failures", "Unexpected exceptions that a background thread went on after"),
            entry("toto.held.up", "How long steps have been held up, by the cause"),
            entry("toto.series", "Series held by this instance"),
            entry("toto.series.waiting", "Stored series that still report, and wait for room on this instance"),
            entry("toto.series.evicted", "Series that were deleted to make room for others"),
            entry("toto.registry.waiting", "Threads that wait for the schema registry"),
            entry("toto.members.failed", "Forecasts that an ensemble made without a member"),
            entry("toto.records.rejected", "Records sent to the rejected topic"),
            entry("toto.steps", "History records: steps closed or corrected"),
            entry("toto.corrections", "Closed steps that a late point changed"),
            entry("toto.model.failures", "Forecasts of one group that its model could not make"),
            entry("toto.forecasts", "Forecasts, by whether they reused the cache"),
            entry("toto.forecast.latency", "Time from an origin to its forecast"),
            entry("toto.batch", "Time of each batch"),
            entry("toto.batch.groups", "Groups in each batch"),
            entry("toto.cache", "KV cache in use"),
            entry("toto.revisions", "Forecasts issued again"),
            entry("toto.calendar.age", "How long ago a calendar's URL last gave a good copy"),
            entry("toto.calendar.failures", "Fetches of a calendar's URL that failed"),
            entry("toto.covariates.held", "Events and samples in memory"),
            entry("toto.covariates.ignored", "Covariates that no job names"),
            entry("toto.covariates.rejected", "Bad covariates"),
            entry("toto.model.serving", "The model of each job"),
            entry("toto.model.swaps", "Changes of a job's model"),
            entry("toto.models.refused", "Published models that were refused"),
            entry("toto.kafka.lag", "Records that have not reached their group yet"),
            entry("toto.skipped.forecasts", "Forecasts of one group that were left out under overload"),
            entry("toto.backlog", "How long the slowest partition has waited for its input"),
            entry("toto.groups.warming.up", "Groups too young to forecast"),
            entry("toto.warm.up.steps.left", "The most steps that any young group needs"),
            entry("toto.ingest.requests", "Requests to the receivers, by their outcome"),
            entry("toto.remote.write.samples", "Samples for output.remoteWrite, by whether it took them"),
            entry("toto.remote.write.failures", "Posts to output.remoteWrite that will be tried again"),
            entry("toto.remote.write.expired", "Records that waited too long for output.remoteWrite"),
            entry("toto.alerts", "Alerts that fired"),
            entry("toto.alertmanager.sent", "Alerts posted"),
            entry("toto.alertmanager.failures", "Posts that failed"),
            entry("toto.alertmanager.owed", "Changes yet to be delivered"));

    private Meters() {}

    /** Adds the JVM's and the process's own meters. Closing the result stops listening to the garbage collector. */
    public static JvmGcMetrics watchProcess(MeterRegistry registry) {
        JvmGcMetrics collections = new JvmGcMetrics();
        Stream.of(
                        collections,
                        new JvmMemoryMetrics(),
                        new JvmThreadMetrics(),
                        new ProcessorMetrics(),
                        new UptimeMetrics(),
                        new FileDescriptorMetrics())
                .forEach(binder -> binder.bindTo(registry));
        if (Files.isReadable(PROCESS_STATUS)) {
            Gauge.builder("process.resident.memory", Meters::residentBytes)
                    .description("Memory in use, the KV cache and the model included")
                    .baseUnit("bytes")
                    .register(registry);
        }
        return collections;
    }

    /** Most of our memory is outside the heap, where the JVM's meters do not see it. */
    private static double residentBytes() {
        try (Stream<String> lines = Files.lines(PROCESS_STATUS)) {
            return lines.filter(line -> line.startsWith("VmRSS:"))
                    .mapToDouble(line -> 1024.0 * Long.parseLong(line.replaceAll("\\D", "")))
                    .findAny()
                    .orElse(Double.NaN);
        } catch (IOException e) {
            return Double.NaN;
        }
    }

    public static PrometheusMeterRegistry newRegistry() {
        PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        registry.config().meterFilter(new MeterFilter() {
            @Override
            public Meter.Id map(Meter.Id id) {
                String help = HELP.get(id.getName());
                return help == null
                        ? id
                        : new Meter.Id(id.getName(), Tags.of(id.getTags()), id.getBaseUnit(), help, id.getType());
            }
        });
        return registry;
    }
}
