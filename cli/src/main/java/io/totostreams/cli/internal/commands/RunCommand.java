package io.totostreams.cli.internal.commands;

import io.totostreams.model.internal.io.Interrupts;
import io.totostreams.streams.internal.service.Service;
import java.io.PrintWriter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "run", description = "Runs the service until Ctrl-C. Creates its topics when allowed to.")
final class RunCommand extends Subcommand {
    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        try (Service service = Service.start(kafka.load())) {
            Interrupts.runUntilRequested(service::throwIfFailed);
        }
    }
}
