package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The stored form of a held forecast. */
public final class HeldForecastMapper {
    private static final StoredFormat FORMAT = new StoredFormat("forecast", 4);

    private HeldForecastMapper() {}

    public static byte[] toBytes(HeldForecast forecast) {
        ByteWriter out = FORMAT.writer(4096)
                .putLong(forecast.originMillis())
                .putInt(forecast.revision())
                .putLong(forecast.intervalMillis())
                .putShortText(forecast.model());
        write(out, forecast.quantiles());
        return out.putOptional(
                        forecast.outlook(),
                        outlook -> write(
                                out.putLong(outlook.origin().toEpochMilli()).putLong(outlook.intervalMs()),
                                outlook.quantiles()))
                .toBytes();
    }

    static HeldForecast fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.currentReader(bytes);
        return new HeldForecast(
                in.getLong(), in.getInt(), in.getLong(), in.getShortText(), readQuantiles(in), readOutlook(in));
    }

    public static Forecast.@Nullable Outlook readOutlook(ByteReader in) {
        return in.getOptional(
                () -> new Forecast.Outlook(Instant.ofEpochMilli(in.getLong()), in.getLong(), readQuantiles(in)));
    }

    public static double[][] readQuantiles(ByteReader in) {
        double[][] quantiles = new double[in.getByte()][];
        Arrays.setAll(quantiles, level -> in.getDoubles());
        return quantiles;
    }

    private static void write(ByteWriter out, double[][] quantiles) {
        out.putByte(quantiles.length);
        Arrays.stream(quantiles).forEach(out::putDoubles);
    }
}
