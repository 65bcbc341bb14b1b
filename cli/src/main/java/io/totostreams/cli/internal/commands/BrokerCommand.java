package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.TempFolder;
import io.totostreams.streams.internal.broker.EmbeddedBroker;
import java.io.PrintWriter;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

@Command(name = "broker", description = "Runs a one-node Kafka on loopback until Ctrl-C.")
final class BrokerCommand extends Subcommand {
    @Option(names = "--port", paramLabel = "PORT", description = "Default: ${DEFAULT-VALUE}; 0 takes any free port.")
    private int port = 9092;

    @Option(names = "--dir", paramLabel = "DIR", description = "Keep topics here. Default: they go when it stops.")
    private @Nullable Path folder;

    @Override
    void run(PrintWriter out) {
        Require.between("--port", port, 0, 65_535);
        Interrupts.check();
        try (TempFolder temporary = TempFolder.create();
                EmbeddedBroker broker = new EmbeddedBroker(port, folder == null ? temporary.path() : folder)) {
            out.println("Kafka is listening on " + broker.address());
            out.flush();
            Interrupts.runUntilRequested(() -> {});
        }
    }
}
