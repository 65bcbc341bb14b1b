package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.streams.internal.explain.Explanation;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.PrintWriter;
import org.apache.kafka.common.KafkaException;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "explain",
        description = {
            "Says which jobs match a series, what of it was rejected, and what it still waits for.",
            "Give it the service's --config."
        })
final class ExplainCommand extends Subcommand {
    @Parameters(paramLabel = "SERIES", description = "A metric with all its tags, such as 'cpu{host=\"a\"}'.")
    private String name;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        Explanation explanation = new Explanation(settings, series(), out::println);
        explanation.bySettings();
        out.flush();
        try (Cluster cluster = Cluster.connect(settings)) {
            explanation.byTopics(cluster);
        } catch (BadInputException | KafkaException e) {
            // That is an answer too, and what the settings say stands without it.
            out.println("\nKafka\n  " + Quoting.oneLine(String.valueOf(e.getMessage())));
        }
    }

    /** A shell strips the quotes of {@code cpu{host="a"}}, so tags are taken without them too. */
    private SeriesId series() {
        String text = name.strip();
        SeriesId exact = SeriesId.parse(text);
        SeriesId series = exact.tags().isEmpty() && text.endsWith("}")
                ? SeriesId.parse(text.replaceAll("\\s*=\\s*([\"']?)([^\"',}]*)\\1\\s*", "=\"$2\""))
                : exact;
        if ((exact.tags().isEmpty() && text.contains("=~"))
                || (series.tags().isEmpty() && !text.startsWith("\"") && text.contains("="))) {
            throw new BadInputException("'" + Quoting.oneLine(text)
                    + "' is not the name of one series; write a metric and its tags, such as cpu{host=\"a\"}");
        }
        return series;
    }
}
