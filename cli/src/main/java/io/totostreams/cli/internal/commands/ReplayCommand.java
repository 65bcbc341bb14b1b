package io.totostreams.cli.internal.commands;

import io.totostreams.cli.internal.files.SeriesFile;
import io.totostreams.cli.internal.kafka.PointProducer;
import io.totostreams.forecaster.internal.series.SeriesId;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.settings.Settings;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "replay", description = "Sends a CSV file's points to the first input topic, in time order.")
final class ReplayCommand extends Subcommand {
    @Parameters(
            paramLabel = "FILE",
            description = "Each column's name is its metric, with any tags as in cpu{host=\"a\"}.")
    private Path file;

    @Option(names = "--tag", paramLabel = "NAME=VALUE", description = "A tag for every point.")
    private Map<String, String> tags = Map.of();

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        SeriesFile.Content content = fileOptions.read(file);
        String topic = settings.topics().inputs().get(0);
        try (Cluster cluster = Cluster.connect(settings.kafka());
                PointProducer producer = new PointProducer(cluster, topic)) {
            cluster.createIfMissing(topic, settings.topics().partitions(), Map.of());
            long points = producer.replay(content.series(), this::tagged);
            out.printf(
                    Locale.ROOT,
                    "sent %,d points of %,d series to %s%n",
                    points,
                    content.series().size(),
                    topic);
        }
    }

    private SeriesId tagged(String column) {
        SeriesId named = SeriesId.parse(column);
        Map<String, String> all = new HashMap<>(tags);
        all.putAll(named.tags());
        return SeriesId.of(named.metric(), all);
    }
}
