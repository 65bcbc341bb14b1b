package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Total;
import java.time.Instant;
import java.util.stream.Stream;

/** The stored form of a total, as part of a held forecast and of a series' alert state. It has their version. */
public final class TotalMapper {
    private TotalMapper() {}

    static void write(ByteWriter out, Total total) {
        out.putText(total.period()).putText(total.of());
        Stream.of(total.start(), total.end(), total.asOf()).forEach(time -> out.putLong(time.toEpochMilli()));
        out.putDouble(total.soFar())
                .putLong(total.missingSteps())
                .putDouble(total.expected().low())
                .putDouble(total.expected().median())
                .putDouble(total.expected().high())
                .putOptional(
                        total.budget(),
                        budget -> out.putDouble(budget.amount())
                                .putDouble(budget.chance())
                                .putOptional(budget.overrunAt(), time -> out.putLong(time.toEpochMilli())));
    }

    public static Total read(ByteReader in) {
        return new Total(
                in.getText(),
                in.getText(),
                time(in),
                time(in),
                time(in),
                in.getDouble(),
                in.getLong(),
                new AlertRecord.Range(in.getDouble(), in.getDouble(), in.getDouble()),
                in.getOptional(() -> new Total.Budget(in.getDouble(), in.getDouble(), in.getOptional(() -> time(in)))));
    }

    private static Instant time(ByteReader in) {
        return Instant.ofEpochMilli(in.getLong());
    }
}
