package io.totostreams.pipeline.internal.alerts;

import io.totostreams.pipeline.internal.store.ByteReader;
import io.totostreams.pipeline.internal.store.ByteWriter;
import io.totostreams.pipeline.internal.store.StoredFormat;
import io.totostreams.schemas.internal.records.Forecast;
import java.time.Instant;
import java.util.Arrays;

/** The stored form of a forecast in the alerts stage. Version 1 ends after its quantiles, and 2 after its outlook. */
final class HeldForecastMapper {
    private static final StoredFormat FORMAT = new StoredFormat("forecast", 3);

    private HeldForecastMapper() {}

    static byte[] toBytes(HeldForecast forecast) {
        ByteWriter out = FORMAT.writer()
                .putLong(forecast.originMillis())
                .putInt(forecast.revision())
                .putLong(forecast.intervalMillis())
                .putShortText(forecast.model());
        write(out, forecast.quantiles());
        return out.putLong(forecast.followsMillis())
                .putOptional(
                        forecast.outlook(),
                        outlook -> write(
                                out.putLong(outlook.origin().toEpochMilli()).putLong(outlook.intervalMs()),
                                outlook.quantiles()))
                .putOptional(forecast.total(), total -> TotalMapper.write(out, total))
                .toBytes();
    }

    static HeldForecast fromBytes(byte[] bytes) {
        ByteReader in = FORMAT.reader(bytes);
        return new HeldForecast(
                in.getLong(),
                in.getInt(),
                in.getLong(),
                in.getShortText(),
                readQuantiles(in),
                in.version() < 2 ? Long.MIN_VALUE : in.getLong(),
                in.version() < 2
                        ? null
                        : in.getOptional(() -> new Forecast.Outlook(
                                Instant.ofEpochMilli(in.getLong()), in.getLong(), readQuantiles(in))),
                in.version() < 3 ? null : in.getOptional(() -> TotalMapper.read(in)));
    }

    private static void write(ByteWriter out, double[][] quantiles) {
        out.putByte(quantiles.length);
        Arrays.stream(quantiles).forEach(out::putDoubles);
    }

    private static double[][] readQuantiles(ByteReader in) {
        double[][] quantiles = new double[in.getByte()][];
        Arrays.setAll(quantiles, level -> in.getDoubles());
        return quantiles;
    }
}
