package io.totostreams.streams.internal.avro;

import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Registry;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.URI;
import java.net.UnknownHostException;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import javax.net.ssl.SSLException;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericContainer;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.serialization.Deserializer;
import org.apache.kafka.common.serialization.Serializer;

/** Leaves the registry to a serializer and a deserializer that the settings name, such as Confluent's own. */
final class SerdeFraming implements Framing {
    private final Serializer<Object> serializer;
    private final Deserializer<?> deserializer;

    @SuppressWarnings("unchecked") // Its class is known only by name.
    SerdeFraming(Registry settings, String serializerClass, String deserializerClass) {
        if (!settings.autoRegister()
                || settings.subjects() != Registry.Subjects.TOPIC
                || settings.userInfo() != null
                || settings.token() != null
                || settings.urls().stream().anyMatch(url -> url.getUserInfo() != null)) {
            throw new BadInputException(
                    "a schemaRegistry.serializer takes credentials, subjects and registration only from schemaRegistry.properties");
        }
        Map<String, String> config = new HashMap<>(settings.properties());
        config.putIfAbsent(
                "schema.registry.url",
                settings.urls().stream().map(URI::toString).collect(Collectors.joining(",")));
        try {
            serializer = Class.forName(serializerClass)
                    .asSubclass(Serializer.class)
                    .getConstructor()
                    .newInstance();
            deserializer = Class.forName(deserializerClass)
                    .asSubclass(Deserializer.class)
                    .getConstructor()
                    .newInstance();
            serializer.configure(config, false);
            deserializer.configure(config, false);
        } catch (ReflectiveOperationException | ClassCastException | KafkaException e) {
            throw new BadInputException(
                    "the serde classes under schemaRegistry cannot be used (Confluent's need a build with -Pconfluent): "
                            + e,
                    e);
        }
    }

    @Override
    public void prepare(String topic, Schema schema) {
        // A serializer registers with its first record, and cannot be asked to sooner.
    }

    @Override
    public byte[] frame(String topic, Datum datum) throws IOException {
        Object record = new GenericDatumReader<>(datum.schema())
                .read(null, DecoderFactory.get().binaryDecoder(datum.bytes(), null));
        try {
            return serializer.serialize(topic, record);
        } catch (KafkaException e) {
            throwIfOutage(e);
            throw new BadInputException("the serializer refused our record for " + topic + ": " + e.getMessage(), e);
        }
    }

    @Override
    public Datum unframe(String topic, Headers headers, byte[] value) throws IOException, MalformedRecordException {
        Object record;
        try {
            record = deserializer.deserialize(topic, headers, value);
        } catch (KafkaException e) {
            throwIfOutage(e);
            throw new MalformedRecordException("the deserializer refused the record: " + e.getMessage());
        }
        if (!(record instanceof GenericContainer container)) {
            throw new MalformedRecordException("the record is not an Avro record");
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        new GenericDatumWriter<>(container.getSchema())
                .write(record, EncoderFactory.get().directBinaryEncoder(bytes, null));
        return new Datum(container.getSchema(), bytes.toByteArray());
    }

    private static void throwIfOutage(KafkaException failure) throws IOException {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            boolean network = cause instanceof SocketException
                    || cause instanceof InterruptedIOException
                    || cause instanceof UnknownHostException
                    || cause instanceof SSLException;
            // Confluent's exception for any answer of the registry, whose message ends in the code.
            boolean serverFault = cause.getClass().getSimpleName().equals("RestClientException")
                    && !String.valueOf(cause.getMessage()).matches("(?s).*error code: (404|409|422)\\d*");
            if (network
                    || serverFault
                    || cause instanceof RetriableException
                    || cause instanceof AuthenticationException
                    || cause instanceof AuthorizationException) {
                throw new IOException(cause.toString(), failure);
            }
        }
    }
}
