package io.totostreams.cli.internal.commands;

import io.totostreams.cli.internal.demo.BackOffice;
import io.totostreams.cli.internal.demo.Demo;
import io.totostreams.cli.internal.demo.ShopFeed;
import io.totostreams.cli.internal.demo.ShopSettings;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "demo", description = "Runs a broker, a feed and the service in one process, and keeps nothing.")
final class DemoCommand extends Subcommand {
    /** The shop's noise and promotions follow from the time, so a fixed one gives the same summary on every run. */
    private static final Instant SUMMARY_TIME = Instant.parse("2026-03-02T12:20:00Z");

    private static final int KAFKA_PORT = 9092;
    private static final int HTTP_PORT = 8080;

    @Parameters(arity = "0..1", paramLabel = "FILE", description = "A CSV file to stream. Default: a made-up web shop.")
    private @Nullable Path file;

    @Option(names = "--once", description = "Print a summary and exit.")
    private boolean once;

    @Option(names = "--covariates", split = ",", paramLabel = "NAME", description = "Columns, or built-in covariates.")
    private List<String> covariates = List.of();

    @Mixin
    private final ModelOptions modelOptions = new ModelOptions();

    @Mixin
    private final SettingsOptions settingsOptions = new SettingsOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter out) {
        List<String> wanted = covariates.stream().map(String::strip).toList();
        List<String> columns =
                wanted.stream().filter(name -> !BuiltIn.exists(name)).toList();
        FileContent content = file == null ? null : fileOptions.read(file, List.of(), columns, columns, false);
        List<String> defaults = defaults(content);
        // Settings are checked before the broker is waited for.
        settings(defaults, List.of());
        Interrupts.check();
        try (TempFolder folder = TempFolder.create();
                EmbeddedBroker broker = new EmbeddedBroker(portOrAny(KAFKA_PORT), folder.path());
                Demo demo = new Demo(
                        settings(
                                defaults,
                                List.of(
                                        "kafka.bootstrap.servers=" + broker.address(),
                                        "kafka.state.dir=" + folder.path().resolve("state"))),
                        out)) {
            BackOffice office = content == null && !once ? new BackOffice(System.currentTimeMillis()) : null;

            ShopFeed shop = new ShopFeed(once ? SUMMARY_TIME.toEpochMilli() : System.currentTimeMillis());
            if (content == null) {
                demo.showShop(shop, office);
            } else {
                demo.showFile(content);
            }
            if (!once) {
                demo.follow(content == null ? shop : null, office);
            }
        }
    }

    private List<String> defaults(@Nullable FileContent content) {
        List<String> defaults = new ArrayList<>(
                List.of("http.port=" + portOrAny(HTTP_PORT), "partitions=2", "quietPeriod=1s", "flushPeriod=1s"));
        if (file == null || content == null) {
            defaults.addAll(ShopSettings.assignments(!once));
        } else {
            // As in the file commands, the columns are one group and any dates will do.
            Grid grid = fileOptions.grid(file, content);
            defaults.add("jobs=[{name: file, groupBy: [], interval: " + grid.interval() + ", timeZone: '" + grid.zone()
                    + "'}]");
            defaults.addAll(List.of("maxGroupSize=10000", "input.maxAhead=36500d", "input.clockLead=36500d"));
        }
        if (!covariates.isEmpty()) {
            defaults.add("jobs.0.covariates=" + String.join(",", covariates));
        }
        return defaults;
    }

    private Settings settings(List<String> defaults, List<String> broker) {
        SettingsTree tree = modelOptions.applyTo(settingsOptions.tree(defaults));
        broker.forEach(tree::set);
        return Settings.of(tree);
    }

    /** The usual port, where other commands look; or 0, for any free one, if it is taken or with --once. */
    private int portOrAny(int port) {
        return once ? 0 : EmbeddedBroker.freePort(port).orElse(0);
    }
}
