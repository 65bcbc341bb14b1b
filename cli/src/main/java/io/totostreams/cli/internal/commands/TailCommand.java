package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.model.BadInputException;
import io.totostreams.streams.internal.clients.RecordLine;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import java.io.PrintWriter;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "tail", description = "Prints a topic's committed records as JSON lines until Ctrl-C.")
final class TailCommand extends Subcommand {
    /** Long enough for a service that was started at the same moment to create its topics. */
    private static final int SECONDS_TO_WAIT = 10;

    @Parameters(paramLabel = "TOPIC", description = "Such as toto.forecasts, toto.history or toto.rejected.")
    private String topic;

    @Option(names = "--from-beginning", description = "Start at the oldest record, not at the end.")
    private boolean fromBeginning;

    @Option(names = "--once", description = "Print what the topic holds now, from its beginning, and exit.")
    private boolean once;

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        try (Cluster cluster = Cluster.connect(kafka.load())) {
            boolean justCreated = awaitTopic(cluster);
            try (TopicReader reader = new TopicReader(cluster, topic, fromBeginning || once || justCreated)) {
                // checkError flushes, and is true once the reader of a pipe has gone.
                while (!out.checkError() && !Interrupts.requested() && !(once && reader.isCaughtUp())) {
                    reader.poll().forEach(record -> out.println(RecordLine.of(record, cluster.transcoder())));
                }
            }
        }
    }

    /** Returns whether the topic had to be waited for. */
    private boolean awaitTopic(Cluster cluster) {
        int waited = 0;
        while (cluster.topics().partitions(topic).isEmpty()) {
            if (waited++ == SECONDS_TO_WAIT) {
                throw new BadInputException("the topic " + topic + " does not exist");
            }
            Interrupts.sleep(Duration.ofSeconds(1));
        }
        return waited > 0;
    }
}
