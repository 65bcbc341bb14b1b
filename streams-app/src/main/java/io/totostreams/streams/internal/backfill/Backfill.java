package io.totostreams.streams.internal.backfill;

import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.streams.internal.kafka.CatchUpWaiter;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.prometheus.RejectedSpans;
import io.totostreams.streams.internal.prometheus.SpanSender;
import java.util.List;

/** Sends history to the service, and waits until the service has it. */
public record Backfill(Cluster cluster, Topics topics) {
    /** Sends some series' history, and returns how many series that was. */
    public interface Source {
        long copyTo(SpanSender sender);
    }

    /**
     * What came of it.
     *
     * @param loaded false if no instance is running, so that the history waits in Kafka
     * @param rejections a cause for each span that the service could not use
     */
    public record Outcome(long series, long samples, boolean loaded, List<String> rejections) {}

    public Outcome run(boolean fromFile, Source source) {
        try (RejectedSpans rejected = new RejectedSpans(cluster, topics);
                SpanSender sender = new SpanSender(cluster, topics, fromFile)) {
            long series = source.copyTo(sender);
            long samples = sender.flush();
            boolean loaded = new CatchUpWaiter(cluster, topics).await(topics.ingest());
            return new Outcome(series, samples, loaded, rejected.causes(sender));
        }
    }
}
