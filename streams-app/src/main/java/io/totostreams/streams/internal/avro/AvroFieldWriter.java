package io.totostreams.streams.internal.avro;

import io.totostreams.schemas.internal.records.FieldWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.EncoderFactory;
import org.jspecify.annotations.Nullable;

/**
 * Writes one record's fields as an Avro datum. Avro has no names, so it checks each field against the schema's next.
 */
final class AvroFieldWriter implements FieldWriter {
    private final BinaryEncoder out;
    private final Iterator<Schema.Field> remaining;

    private AvroFieldWriter(Schema schema, BinaryEncoder out) {
        this.out = out;
        this.remaining = schema.getFields().iterator();
    }

    static <T> byte[] datum(RecordType<T> type, T record) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream(256);
        try {
            write(type.schema(), record, type.fields(), EncoderFactory.get().directBinaryEncoder(bytes, null));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    @Override
    public void text(String name, @Nullable String value) throws IOException {
        start(name, value != null);
        if (value != null) {
            out.writeString(value);
        }
    }

    @Override
    public void time(String name, @Nullable Instant value) throws IOException {
        start(name, value != null);
        if (value != null) {
            out.writeLong(value.toEpochMilli());
        }
    }

    /** Avro writes an int as it does a long. */
    @Override
    public void whole(String name, long value) throws IOException {
        start(name, true);
        out.writeLong(value);
    }

    @Override
    public void number(String name, @Nullable Double value) throws IOException {
        start(name, value != null);
        if (value != null) {
            out.writeDouble(value);
        }
    }

    @Override
    public void flag(String name, boolean value) throws IOException {
        start(name, true);
        out.writeBoolean(value);
    }

    @Override
    public void omit(String name) throws IOException {
        start(name, false);
    }

    @Override
    public void texts(String name, Map<String, String> values) throws IOException {
        startMap(name, values.size());
        for (Map.Entry<String, String> entry : values.entrySet()) {
            out.writeString(entry.getKey());
            out.writeString(entry.getValue());
        }
        out.writeMapEnd();
    }

    @Override
    public void numbers(String name, Map<String, Double> values) throws IOException {
        startMap(name, values.size());
        for (Map.Entry<String, Double> entry : values.entrySet()) {
            out.writeString(entry.getKey());
            out.writeDouble(entry.getValue());
        }
        out.writeMapEnd();
    }

    @Override
    public void arrays(String name, List<String> keys, double[][] values) throws IOException {
        startMap(name, keys.size());
        for (int i = 0; i < keys.size(); i++) {
            out.writeString(keys.get(i));
            out.writeArrayStart();
            out.setItemCount(values[i].length);
            for (double value : values[i]) {
                out.writeDouble(value);
            }
            out.writeArrayEnd();
        }
        out.writeMapEnd();
    }

    @Override
    public <T> void record(String name, @Nullable T record, Fields<T> fields) throws IOException {
        Schema schema = start(name, record != null);
        if (record != null) {
            write(schema, record, fields, out);
        }
    }

    @Override
    public <T> void records(String name, List<T> records, Fields<T> fields) throws IOException {
        Schema items = start(name, true).getElementType();
        out.writeArrayStart();
        out.setItemCount(records.size());
        for (T record : records) {
            write(items, record, fields, out);
        }
        out.writeArrayEnd();
    }

    private static <T> void write(Schema schema, T record, Fields<T> fields, BinaryEncoder out) throws IOException {
        AvroFieldWriter writer = new AvroFieldWriter(schema, out);
        fields.write(record, writer);
        if (writer.remaining.hasNext()) {
            throw new IllegalStateException(
                    "the field " + writer.remaining.next().name() + " was not written");
        }
    }

    private void startMap(String name, int size) throws IOException {
        start(name, true);
        out.writeMapStart();
        out.setItemCount(size);
    }

    /** Returns the type of the value. Each optional field of ours is a union of null and then one other type. */
    private Schema start(String name, boolean present) throws IOException {
        Schema.Field field = remaining.next();
        if (!field.name().equals(name) || !(present || field.schema().isUnion())) {
            throw new IllegalStateException("the field " + name + " does not fit the schema's next, " + field);
        }
        if (!field.schema().isUnion()) {
            return field.schema();
        }
        out.writeIndex(present ? 1 : 0);
        return field.schema().getTypes().get(1);
    }
}
