package io.totostreams.streams.internal.prometheus;

import com.google.protobuf.CodedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;

/** Writes either version of remote write, uncompressed. */
public final class RequestWriter {
    private static final int BUFFER_BYTES = 256;

    private RequestWriter() {}

    /** Every receiver takes this one. It leaves out the metadata. */
    public static byte[] v1(List<TimeSeries> all) {
        return message(request -> {
            for (TimeSeries series : all) {
                nested(request, Wire.V1_SERIES, out -> {
                    for (Map.Entry<String, String> label :
                            SeriesLabels.withName(series.id()).entrySet()) {
                        nested(out, Wire.LABELS, pair -> {
                            text(pair, Wire.LABEL_NAME, label.getKey());
                            text(pair, Wire.LABEL_VALUE, label.getValue());
                        });
                    }
                    samples(out, series);
                });
            }
        });
    }

    /** Each series carries its own metadata, so a record in this version needs no other. */
    public static byte[] v2(List<TimeSeries> all) {
        Map<String, Integer> symbols = new LinkedHashMap<>(Map.of("", 0));
        byte[] series = message(request -> {
            for (TimeSeries one : all) {
                nested(
                        request,
                        Wire.V2_SERIES,
                        out -> seriesV2(out, one, symbol -> symbols.computeIfAbsent(symbol, key -> symbols.size())));
            }
        });
        return message(request -> {
            for (String symbol : symbols.keySet()) {
                text(request, Wire.V2_SYMBOL, symbol);
            }
            request.writeRawBytes(series);
        });
    }

    private interface Fields {
        void write(CodedOutputStream out) throws IOException;
    }

    private static void seriesV2(CodedOutputStream out, TimeSeries series, ToIntFunction<String> place)
            throws IOException {
        nested(out, Wire.LABELS, places -> {
            for (Map.Entry<String, String> label :
                    SeriesLabels.withName(series.id()).entrySet()) {
                places.writeUInt32NoTag(place.applyAsInt(label.getKey()));
                places.writeUInt32NoTag(place.applyAsInt(label.getValue()));
            }
        });
        samples(out, series);
        nested(out, Wire.V2_METADATA, metadata -> {
            number(metadata, Wire.METADATA_TYPE, series.metadata().type().number());
            number(
                    metadata,
                    Wire.V2_METADATA_UNIT,
                    place.applyAsInt(series.metadata().unit()));
        });
        number(out, Wire.V2_CREATED, series.startMillis());
    }

    private static void samples(CodedOutputStream out, TimeSeries series) throws IOException {
        for (int i = 0; i < series.size(); i++) {
            long millis = series.epochMillis()[i];
            out.writeUInt32NoTag(Wire.SAMPLE);
            // Two tags of a byte each, the value and the time.
            out.writeUInt32NoTag(2 + Double.BYTES + CodedOutputStream.computeInt64SizeNoTag(millis));
            out.writeUInt32NoTag(Wire.SAMPLE_VALUE);
            out.writeDoubleNoTag(series.values()[i]);
            number(out, Wire.SAMPLE_TIME, millis);
        }
    }

    private static void number(CodedOutputStream out, int tag, long value) throws IOException {
        out.writeUInt32NoTag(tag);
        out.writeInt64NoTag(value);
    }

    private static void text(CodedOutputStream out, int tag, String value) throws IOException {
        out.writeUInt32NoTag(tag);
        out.writeStringNoTag(value);
    }

    private static void nested(CodedOutputStream out, int tag, Fields fields) throws IOException {
        out.writeUInt32NoTag(tag);
        out.writeByteArrayNoTag(message(fields));
    }

    private static byte[] message(Fields fields) {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        CodedOutputStream out = CodedOutputStream.newInstance(bytes, BUFFER_BYTES);
        try {
            fields.write(out);
            out.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }
}
