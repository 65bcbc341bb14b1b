package io.totostreams.pipeline.internal.config;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** The settings of the HTTP receivers. */
public record Ingest(boolean enabled, @Nullable String token, int maxBodyBytes, List<String> replicaLabels) {
    private static final Setting<Boolean> ENABLED = new Setting<>(
            "ingest.enabled",
            "false",
            Values::flag,
            "Takes remote write and OTLP on the HTTP port. `run --standalone` turns it on.");
    private static final Setting<String> TOKEN = new Setting<>(
            "ingest.token",
            null,
            Values::text,
            "A secret that senders must give, as a bearer token or a password. By default `http.token`.");
    private static final Setting<Long> MAX_BODY_SIZE = new Setting<>(
            "ingest.maxBodySize",
            "16MiB",
            Values::bytes,
            "A larger request gets 413, be that before or after it is decompressed.");
    private static final Setting<List<String>> REPLICA_LABELS = new Setting<>(
            "ingest.replicaLabels",
            "[prometheus_replica, __replica__]",
            Values.list(Values::text),
            "Of [replicas](#replicas) that differ in these labels, one is taken, and the labels are dropped.");
    static final List<Setting<?>> KEYS = List.of(ENABLED, TOKEN, MAX_BODY_SIZE, REPLICA_LABELS);

    private static final int LARGEST_BODY_BYTES = 1 << 30;

    static Ingest of(Section section) {
        return new Ingest(
                section.get(ENABLED),
                section.find(TOKEN),
                (int) Math.min(LARGEST_BODY_BYTES, section.get(MAX_BODY_SIZE)),
                section.get(REPLICA_LABELS));
    }
}
