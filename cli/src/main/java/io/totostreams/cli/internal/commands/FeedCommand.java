package io.totostreams.cli.internal.commands;

import io.totostreams.cli.internal.demo.ShopFeed;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.streams.internal.calendar.CovariateSender;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.kafka.Cluster;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "feed", description = "Sends the demo's made-up shop and its promotions to Kafka until Ctrl-C.")
final class FeedCommand extends Subcommand {
    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        ShopFeed shop = new ShopFeed(System.currentTimeMillis());
        try (Cluster cluster = Cluster.connect(settings);
                PointProducer producer = new PointProducer(cluster, settings)) {
            cluster.topics()
                    .createIfMissing(
                            settings.topics().firstInput(), settings.topics().partitions(), Map.of());
            CovariateSender calendar =
                    new CovariateSender(cluster, settings.topics().covariates().get(0));
            calendar.send(shop.newPromos());
            producer.replay(shop.past(), SeriesId::parse);
            out.println("sent the shop's past; now a point a second for each series");
            while (!out.checkError() && !Interrupts.requested()) {
                calendar.send(shop.newPromos());
                shop.sendUntil(System.currentTimeMillis(), producer);
                producer.flush();
                LockSupport.parkNanos(Duration.ofMillis(200).toNanos());
            }
        }
    }
}
