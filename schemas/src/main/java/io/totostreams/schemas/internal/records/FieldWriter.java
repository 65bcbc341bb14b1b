package io.totostreams.schemas.internal.records;

import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Takes a record's fields in the order of its Avro schema, and writes them as JSON or as Avro. */
public interface FieldWriter {
    /** Writes the fields of one record. */
    interface Fields<T> {
        void write(T record, FieldWriter out) throws IOException;
    }

    /** Writes one field, as {@link #text} does. */
    interface Field<T> {
        void write(String name, T value) throws IOException;
    }

    /** Null is for an optional field, here and below. */
    void text(String name, @Nullable String value) throws IOException;

    void time(String name, @Nullable Instant value) throws IOException;

    void whole(String name, long value) throws IOException;

    void number(String name, @Nullable Double value) throws IOException;

    void flag(String name, boolean value) throws IOException;

    /** An optional field with no value, which JSON leaves out instead of writing null. */
    void omit(String name) throws IOException;

    /** Left out if it is null. */
    default <T> void optional(String name, @Nullable T value, Field<T> field) throws IOException {
        if (value == null) {
            omit(name);
        } else {
            field.write(name, value);
        }
    }

    default <T> void optionalRecord(String name, @Nullable T record, Fields<T> fields) throws IOException {
        optional(name, record, (field, present) -> record(field, present, fields));
    }

    void texts(String name, Map<String, String> values) throws IOException;

    void numbers(String name, Map<String, Double> values) throws IOException;

    /** A map from each key to the array in the same place. */
    void arrays(String name, List<String> keys, double[][] values) throws IOException;

    <T> void record(String name, @Nullable T record, Fields<T> fields) throws IOException;

    <T> void records(String name, List<T> records, Fields<T> fields) throws IOException;
}
