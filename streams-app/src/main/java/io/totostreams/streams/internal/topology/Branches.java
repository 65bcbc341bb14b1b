package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.groups.RoutedMapper;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.streams.internal.forget.ForgetOrder;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.kstream.KStream;
import org.apache.kafka.streams.kstream.Named;
import org.apache.kafka.streams.kstream.Produced;

/** A processor of the DSL has one output, so each of ours forwards records of several types, to be sorted here. */
final class Branches {
    private Branches() {}

    /**
     * Kafka Streams numbers even named nodes, so one fewer here would rename the stores of an application that embeds
     * us.
     */
    static <T> KStream<String, T> only(KStream<String, Object> stream, Class<T> type, String name) {
        return stream.filter((key, value) -> type.isInstance(value), Named.as("toto-only-" + name))
                .mapValues(value -> type.cast(value), Named.as("toto-as-" + name));
    }

    /**
     * Writes the receipts for orders to forget where the orders came from, and records for other groups back to the
     * re-keyed topic. They share one branch for the reason above.
     */
    static void sendInternal(KStream<String, Object> stream, Topics topics) {
        stream.filter(
                        (key, value) -> value instanceof ForgetOrder.Receipt || value instanceof Routed,
                        Named.as("toto-only-receipts"))
                .mapValues(value -> value, Named.as("toto-as-receipts"))
                .to(
                        (key, value, context) -> value instanceof Routed ? topics.byGroup() : topics.layout(),
                        Produced.with(
                                        Serdes.String(),
                                        RecordSerdes.<Object>forSink((topic, value) -> value instanceof Routed routed
                                                ? RoutedMapper.toBytes(routed)
                                                : ((ForgetOrder.Receipt) value).toBytes()))
                                .withName("toto-send-receipts"));
    }

    static <T> void send(KStream<String, T> stream, Serializer<T> serializer, String name, String topic) {
        stream.to(
                topic,
                Produced.with(Serdes.String(), RecordSerdes.forSink(serializer)).withName("toto-send-" + name));
    }
}
