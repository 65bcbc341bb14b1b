package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import io.totostreams.streams.internal.service.Service;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(name = "run", description = "Runs the service until Ctrl-C. Creates its topics when allowed to.")
final class RunCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(RunCommand.class);
    private static final Pattern LOOPBACK = Pattern.compile("(?:localhost|127\\.0\\.0\\.1):(\\d{1,5})");

    @Option(
            names = "--standalone",
            paramLabel = "DIR",
            description = "With a broker of its own and the receivers on, keeping everything in this folder.")
    private @Nullable Path standalone;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        if (standalone == null) {
            serve(kafka.load());
            return;
        }
        SettingsTree tree = kafka.tree(List.of("ingest.enabled=true"))
                .setKafkaDefault("state.dir", standalone.resolve("state").toString());
        int port = brokerPort(Settings.of(tree));
        Interrupts.check();
        try (EmbeddedBroker broker = new EmbeddedBroker(port, standalone)) {
            LOG.info("Kafka is listening on {}", broker.address());
            serve(Settings.of(tree.set("kafka.bootstrap.servers=" + broker.address())));
        }
    }

    private static void serve(Settings settings) {
        try (Service service = Service.start(settings)) {
            Interrupts.runUntilRequested(service::throwIfFailed);
        }
    }

    /** Where the other commands will look for it, given the same settings. */
    private static int brokerPort(Settings settings) {
        String servers = String.valueOf(settings.kafka().get("bootstrap.servers"));
        Matcher address = LOOPBACK.matcher(servers);
        if (!address.matches()) {
            throw new BadInputException(
                    "--standalone runs a broker on this machine, so kafka.bootstrap.servers must be like localhost:9092, but is "
                            + Quoting.quoted(servers));
        }
        return Require.between("the port of kafka.bootstrap.servers", Integer.parseInt(address.group(1)), 0, 65_535);
    }
}
