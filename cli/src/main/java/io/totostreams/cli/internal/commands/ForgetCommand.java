package io.totostreams.cli.internal.commands;

import io.totostreams.pipeline.internal.settings.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.forget.Forgetter;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.Console;
import java.io.PrintWriter;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
        name = "forget",
        description = {
            "Deletes series, or all of a job's, from the running service: their history, their alerts, the page and the exports.",
            "A series that still reports starts afresh."
        })
final class ForgetCommand extends Subcommand {
    @Option(
            names = "--job",
            required = true,
            paramLabel = "NAME",
            description = "It need not be in the settings any more.")
    private String job;

    @Option(
            names = "--match",
            paramLabel = "SELECTOR",
            description = "Only these series, such as cpu{host=~\"test.*\"}.")
    private @Nullable String match;

    @Option(names = "--yes", description = "Do not ask first. It asks only on a terminal.")
    private boolean yes;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        if (match != null) {
            Require.selector("--match", match);
        }
        try (Cluster cluster = Cluster.connect(settings)) {
            Forgetter forgetter = new Forgetter(cluster, settings);
            forgetter.check(job);
            if (!isConfirmed()) {
                out.println("nothing was deleted");
                return;
            }
            Forgetter.Outcome outcome = forgetter.forget(job, match);
            out.printf(
                    Locale.ROOT,
                    "forgot %,d series of the job %s%s%n",
                    outcome.series(),
                    job,
                    outcome.series() == 0
                            ? (match == null ? "" : ": none matches " + Quoting.oneLine(match))
                            : outcome.jobRuns() ? "; any that still report start afresh" : "");
        }
    }

    private boolean isConfirmed() {
        // From Java 22 on there is a console even in a pipe, so the launcher's word is taken too.
        Console console = yes || !Boolean.getBoolean("toto.terminal") ? null : System.console();
        return console == null
                || Objects.toString(console.readLine(
                                "Delete %s of the job %s? This cannot be undone. [y/N] ",
                                match == null ? "every series" : "the series " + match, job))
                        .strip()
                        .matches("(?i)y(es)?");
    }
}
