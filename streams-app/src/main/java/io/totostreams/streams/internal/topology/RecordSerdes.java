package io.totostreams.streams.internal.topology;

import io.totostreams.pipeline.internal.groups.RoutedMapper;
import io.totostreams.pipeline.internal.incidents.Signal;
import io.totostreams.pipeline.internal.incidents.SignalMapper;
import io.totostreams.pipeline.internal.settings.Topics;
import io.totostreams.pipeline.internal.steps.Routed;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.streams.internal.avro.RecordType;
import io.totostreams.streams.internal.avro.Transcoder;
import java.util.function.Function;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serde;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.jspecify.annotations.Nullable;

/** The Serdes at the edges of the topologies. Between them, processors pass typed records. */
public final class RecordSerdes {
    /**
     * What an input record of the alerts stage turned out to be. A deserializer that threw would stop the stream, and
     * knows no offset to report, so a failure is carried on to the processor.
     *
     * @param record a {@link Forecast} or a {@link ClosedStep}; null for a tombstone or a failure
     */
    record Result(@Nullable Object record, @Nullable RuntimeException failure) {}

    private RecordSerdes() {}

    /** For the re-keyed topic. */
    public static Serde<Routed> routed() {
        return Serdes.serdeFrom(
                (topic, point) -> RoutedMapper.toBytes(point), (topic, bytes) -> RoutedMapper.fromBytes(bytes));
    }

    /** For the topic that brings all alerts together. */
    static Serde<Signal> signals() {
        return Serdes.serdeFrom(
                (topic, signal) -> SignalMapper.toBytes(signal), (topic, bytes) -> SignalMapper.fromBytes(bytes));
    }

    /** For a source, which the DSL gives a whole Serde though it only reads. */
    static <T> Serde<T> forSource(Deserializer<T> deserializer) {
        return Serdes.serdeFrom(
                (topic, record) -> {
                    throw new UnsupportedOperationException("nothing here writes " + topic);
                },
                deserializer);
    }

    /** In {@code output.format}. */
    static <T> Serializer<T> serializer(Transcoder transcoder, RecordType<T> type) {
        return (topic, record) -> transcoder.write(topic, type, record);
    }

    /** For a sink, which the DSL gives a whole Serde though it only writes. */
    static <T> Serde<T> forSink(Serializer<T> serializer) {
        return Serdes.serdeFrom(serializer, (topic, bytes) -> {
            throw new UnsupportedOperationException("nothing here reads " + topic);
        });
    }

    /** Reads the forecasts and history topics, in either format. */
    static Deserializer<Result> results(Transcoder transcoder, Topics topics) {
        return new Deserializer<>() {
            @Override
            public Result deserialize(String topic, byte @Nullable [] bytes) {
                return deserialize(topic, new RecordHeaders(), bytes);
            }

            @Override
            public Result deserialize(String topic, Headers headers, byte @Nullable [] bytes) {
                Function<byte[], Object> parser =
                        topic.equals(topics.forecasts()) ? OutputParser::forecast : OutputParser::closedStep;
                try {
                    return new Result(bytes == null ? null : transcoder.parse(topic, headers, bytes, parser), null);
                } catch (RuntimeException e) {
                    return new Result(null, e);
                }
            }
        };
    }
}
