package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import java.util.Arrays;

/** The stored form of a forecast in the alerts stage. */
final class HeldForecastMapper {
    private static final StoredFormat FORMAT = new StoredFormat("forecast", 1);

    private HeldForecastMapper() {}

    static byte[] toBytes(HeldForecast forecast) {
        ByteWriter out = FORMAT.writer()
                .putLong(forecast.originMillis())
                .putInt(forecast.revision())
                .putLong(forecast.intervalMillis())
                .putShortText(forecast.model())
                .putByte(forecast.quantiles().length);
        Arrays.stream(forecast.quantiles()).forEach(out::putDoubles);
        return out.toBytes();
    }

    static HeldForecast fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        HeldForecast forecast = new HeldForecast(
                in.getLong(), in.getInt(), in.getLong(), in.getShortText(), new double[in.getByte()][]);
        Arrays.setAll(forecast.quantiles(), level -> in.getDoubles());
        return forecast;
    }
}
