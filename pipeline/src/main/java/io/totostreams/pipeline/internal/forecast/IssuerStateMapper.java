package io.totostreams.pipeline.internal.forecast;

import io.totostreams.pipeline.internal.forecast.IssuerState.ForecastId;
import io.totostreams.pipeline.internal.legacy.ReleasedValues;
import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Set;
import java.util.TreeSet;

/** The stored form of a group's forecasts. */
final class IssuerStateMapper {
    private static final StoredFormat FORMAT = new StoredFormat("group's forecasts", 4);

    private IssuerStateMapper() {}

    static byte[] toBytes(IssuerState state) {
        ByteWriter out = FORMAT.writer();
        return out.putOptional(state.latest(), id -> write(out, id))
                .putLong(state.covariateHash())
                .putList(
                        state.ofLaggingSeries().entrySet(),
                        series -> out.putText(series.getKey()).putList(series.getValue(), id -> write(out, id)))
                .putOptional(state.dueOrigin(), out::putLong)
                .putList(new TreeSet<>(state.setAside()), out::putText)
                .putOptional(state.totals(), id -> out.putLong(id.startMillis()).putInt(id.revision()))
                .toBytes();
    }

    static IssuerState fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(ReleasedValues.forecasts(bytes));
        return new IssuerState(
                in.getOptional(() -> read(in)),
                in.getLong(),
                in.getMap(in::getText, () -> in.getList(() -> read(in))),
                in.getOptional(in::getLong),
                Set.copyOf(in.getList(in::getText)),
                in.getOptional(() -> new IssuerState.TotalsId(in.getLong(), in.getInt())));
    }

    private static void write(ByteWriter out, ForecastId id) {
        out.putLong(id.origin()).putInt(id.revision());
    }

    private static ForecastId read(ByteReader in) {
        return new ForecastId(in.getLong(), in.getInt());
    }
}
