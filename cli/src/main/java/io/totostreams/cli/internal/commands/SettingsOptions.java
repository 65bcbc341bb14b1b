package io.totostreams.cli.internal.commands;

import io.totostreams.files.internal.read.TextFile;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** Where settings come from. */
final class SettingsOptions {
    @Option(names = "--config", paramLabel = "FILE", description = "Settings, in YAML.")
    private @Nullable Path config;

    @Option(names = "--set", paramLabel = "KEY=VALUE", description = "One setting, which outranks the file.")
    private List<String> assignments = List.of();

    boolean isGiven() {
        return config != null || !assignments.isEmpty();
    }

    SettingsTree tree() {
        return tree(List.of());
    }

    /** From weakest to strongest: {@code defaults}, the file, {@code --set}. A command's own flags go on top. */
    SettingsTree tree(List<String> defaults) {
        SettingsTree tree = new SettingsTree(System.getenv());
        defaults.forEach(tree::set);
        if (config != null) {
            tree.loadFile(TextFile.read(config, null), config.toString());
        }
        assignments.forEach(tree::set);
        return tree;
    }
}
