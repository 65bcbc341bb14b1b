package io.totostreams.streams.internal.service;

import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.JsonFields;
import io.totostreams.streams.internal.kafka.BoundedRocksDb;
import io.totostreams.streams.internal.kafka.Failures;
import io.totostreams.streams.internal.web.Instances;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.streams.StreamsConfig;
import org.apache.kafka.streams.state.HostInfo;

/** Where our defaults for Kafka Streams differ from its own. The user's settings outrank them. */
public final class StreamsDefaults {
    private static final String TRANSACTION_TIMEOUT = "transaction.timeout.ms";

    private static final Map<String, String> DEFAULTS = Map.ofEntries(
            Map.entry("processing.guarantee", StreamsConfig.EXACTLY_ONCE_V2),
            // Steps close only after a commit, whatever the guarantee.
            Map.entry("commit.interval.ms", "100"),
            // One call of a large model can outlast the usual 10 s, and an abort wipes the local state.
            Map.entry(TRANSACTION_TIMEOUT, "60000"),

            // Forecasts are made between polls.
            Map.entry("poll.ms", "10"),
            // No result depends on how partitions interleave, so none need wait for another.
            Map.entry("max.task.idle.ms", "-1"),
            Map.entry("session.timeout.ms", "10000"),
            // Asking for the position in a topic that has been deleted takes this long.
            Map.entry("main.consumer.default.api.timeout.ms", "15000"),
            // Steps wait for a new input partition, so it must be found soon.
            Map.entry("metadata.max.age.ms", "10000"),
            Map.entry("compression.type", "lz4"),
            Map.entry("batch.size", "131072"),
            // It merges the writes to the journal's open page. A larger one would hit no more, and is slower to search.
            Map.entry("statestore.cache.max.bytes", Integer.toString(1 << 20)),
            Map.entry("rocksdb.config.setter", BoundedRocksDb.class.getName()));

    private static final Duration SHORT_STEP = Duration.ofSeconds(5);
    private static final String QUICK_COMMIT_MILLIS = "20";

    private StreamsDefaults() {}

    /** For the service, which may choose its stream threads for this many cores. */
    static StreamsConfig forService(Settings settings, int cores) {
        Map<String, String> config = new HashMap<>(settings.kafka());
        config.putIfAbsent(StreamsConfig.NUM_STREAM_THREADS_CONFIG, gainsFromSecondThread(settings, cores) ? "2" : "1");
        if (hasShortSteps(settings)) {
            config.putIfAbsent(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, QUICK_COMMIT_MILLIS);
        }
        return with(config);
    }

    /**
     * With the starter, half of the work is outside the model, and only a second stream thread brings another core to
     * that. A larger model puts all the cores to use by itself.
     */
    private static boolean gainsFromSecondThread(Settings settings, int cores) {
        return cores > 1
                && settings.topics().partitions() > 1
                && settings.jobs().stream().map(settings::modelOf).allMatch(Models::isStarter);
    }

    /** A forecast comes some four commits after its step ends. Only beside a short step is that worth more commits. */
    private static boolean hasShortSteps(Settings settings) {
        return settings.jobs().stream()
                .map(job -> job.steps().interval())
                .anyMatch(step -> step != null && step.meanMillis() < SHORT_STEP.toMillis());
    }

    /** The instances tell each other where they are, so that any can ask another's store. */
    static StreamsConfig servedAt(HostInfo self, StreamsConfig given) {
        Map<String, String> config = new HashMap<>(given.originalsStrings());
        config.put(StreamsConfig.APPLICATION_SERVER_CONFIG, Instances.url(self).getAuthority());
        return with(config);
    }

    public static StreamsConfig with(Map<String, String> settings) {
        Map<String, String> config = new HashMap<>(DEFAULTS);
        config.putAll(settings);
        // Kafka Streams refuses commits that are over 10 s apart unless it finds the timeout under this spelling.
        if (JsonFields.decimal(config.getOrDefault(StreamsConfig.COMMIT_INTERVAL_MS_CONFIG, "")) > 10_000) {
            config.putIfAbsent(StreamsConfig.producerPrefix(TRANSACTION_TIMEOUT), config.get(TRANSACTION_TIMEOUT));
        }
        return Failures.create(() -> new StreamsConfig(config));
    }
}
