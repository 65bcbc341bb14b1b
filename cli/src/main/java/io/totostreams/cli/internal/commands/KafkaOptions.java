package io.totostreams.cli.internal.commands;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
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
        return Settings.of(tree());
    }

    SettingsTree tree() {
        return tree(List.of());
    }

    /** {@code defaults} are assignments that the user's own outrank. */
    SettingsTree tree(List<String> defaults) {
        SettingsTree tree = settings.tree(defaults);
        return servers == null ? tree : tree.set("kafka.bootstrap.servers=" + servers);
    }

    boolean hasSettings() {
        return settings.isGiven();
    }
}
