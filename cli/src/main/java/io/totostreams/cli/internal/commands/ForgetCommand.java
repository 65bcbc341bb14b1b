package io.totostreams.cli.internal.commands;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.forget.Forgetter;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.util.Locale;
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
    void run(PrintWriter out) throws IOException {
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

    /** There is no console once the output is piped, though someone is still there to ask. */
    private boolean isConfirmed() throws IOException {
        if (yes || !Boolean.getBoolean("toto.terminal")) {
            return true;
        }
        System.err.printf(
                "Delete %s of the job %s? This cannot be undone. [y/N] ",
                match == null ? "every series" : "the series " + match, job);
        String answer = new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine();
        return answer != null && answer.strip().matches("(?i)y(es)?");
    }
}
