package io.totostreams.cli.internal.commands;

import io.totostreams.streams.internal.settings.Settings;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of every command that talks to your Kafka. */
final class KafkaOptions {
    @Mixin
    private final SettingsOptions settings = new SettingsOptions();

    @Option(names = "--bootstrap-servers", paramLabel = "HOST:PORT", description = "Default: localhost:9092.")
    private @Nullable String servers;

    Settings load() {
        return settings.load(servers == null ? List.of() : List.of("kafka.bootstrap.servers=" + servers));
    }
}
