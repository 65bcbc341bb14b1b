package io.totostreams.streams.internal.prometheus;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.protobuf.CodedInputStream;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;

/** Reads either version of remote write, once it is decompressed. */
public final class RequestReader {
    /** A few bytes on the wire can be a whole series on the heap. Prometheus sends 2,000 samples at a time. */
    private static final int MOST_PARTS = 1_000_000;

    /** Of series, and of metric families. */
    private static final int MOST_SERIES = 200_000;

    private final List<TimeSeries> series = new ArrayList<>();
    private final Map<String, Metadata> families = new HashMap<>();
    private final List<String> symbols = new ArrayList<>();
    private final boolean isV2;
    private int histograms;
    private int parts;
    private int seriesRead;

    private RequestReader(boolean isV2) {
        this.isV2 = isV2;
    }

    /** A series with no name has an empty metric. */
    public static WriteRequest read(byte[] body, boolean isV2) throws MalformedRecordException {
        RequestReader reader = new RequestReader(isV2);
        try {
            // Nothing says that the symbols come before the series that use them.
            reader.readEach(
                    body, isV2 ? Wire.V2_SYMBOL : Wire.V1_FAMILY, isV2 ? reader::readSymbol : reader::readFamily);
            reader.readEach(body, isV2 ? Wire.V2_SERIES : Wire.V1_SERIES, reader::readSeries);
        } catch (IOException e) {
            throw new MalformedRecordException(
                    "the body is not remote write " + (isV2 ? "2.0" : "1.0") + " in protobuf: " + e.getMessage());
        }
        return new WriteRequest(reader.series, reader.families, reader.histograms);
    }

    /** Reads a message up to the stream's limit. */
    private interface Message {
        void read(CodedInputStream in) throws IOException, MalformedRecordException;
    }

    /** Samples as they are read. */
    private static final class Samples {
        final LongStream.Builder times = LongStream.builder();
        final DoubleStream.Builder values = DoubleStream.builder();

        final LongStream.Builder starts = LongStream.builder();

        void add(long millis, double value, long startMillis) {
            times.add(millis);
            values.add(value);
            starts.add(startMillis);
        }
    }

    private void readEach(byte[] body, int wanted, Message message) throws IOException, MalformedRecordException {
        CodedInputStream in = CodedInputStream.newInstance(body);
        in.pushLimit(body.length);
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            if (tag == wanted) {
                nested(in, message);
            } else if (tag == (isV2 ? Wire.V1_SERIES : Wire.V2_SERIES)) {
                throw new IOException("it has a field of the other version; check its Content-Type");
            } else {
                skip(in, tag);
            }
        }
    }

    private void readSymbol(CodedInputStream in) throws IOException, MalformedRecordException {
        requireAtMost(2 * MOST_PARTS, symbols.size() + 1, "symbols");
        symbols.add(new String(in.readRawBytes(in.getBytesUntilLimit()), UTF_8));
    }

    private void readFamily(CodedInputStream in) throws IOException, MalformedRecordException {
        requireAtMost(MOST_SERIES, families.size() + 1, "metric families");
        String name = "";
        String unit = "";
        MetricType type = MetricType.UNKNOWN;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            switch (tag) {
                case Wire.METADATA_TYPE -> type = MetricType.ofNumber(in.readEnum());
                case Wire.V1_METADATA_NAME -> name = in.readString();
                case Wire.V1_METADATA_UNIT -> unit = in.readString();
                default -> skip(in, tag);
            }
        }
        families.put(name, new Metadata(type, unit));
    }

    private void readSeries(CodedInputStream in) throws IOException, MalformedRecordException {
        requireAtMost(MOST_SERIES, ++seriesRead, "series");
        List<String> labels = new ArrayList<>();
        Samples samples = new Samples();
        Samples counts = new Samples();
        Samples sums = new Samples();
        Metadata[] metadata = {Metadata.NONE};
        long created = 0;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            if (tag == Wire.LABELS) {
                nested(in, isV2 ? places -> readPlaces(places, labels) : label -> readLabel(label, labels));
            } else if (tag == Wire.SAMPLE) {
                nested(in, sample -> readSample(sample, samples));
            } else if (tag == (isV2 ? Wire.V2_HISTOGRAM : Wire.V1_HISTOGRAM)) {
                nested(in, histogram -> readHistogram(histogram, counts, sums));
            } else if (tag == Wire.V2_UNPACKED_LABEL) {
                readPlace(in, labels);
            } else if (tag == Wire.V2_METADATA) {
                nested(in, described -> metadata[0] = readMetadata(described));
            } else if (tag == Wire.V2_CREATED) {
                created = in.readInt64();
            } else {
                skip(in, tag);
            }
        }
        SeriesId id = idOf(labels);
        Metadata ofHistogram = metadata[0].type() == MetricType.UNKNOWN
                ? new Metadata(MetricType.HISTOGRAM, metadata[0].unit())
                : metadata[0];
        add(id, "", samples, created, metadata[0]);
        add(id, "_count", counts, created, ofHistogram);
        add(id, "_sum", sums, created, ofHistogram);
    }

    /** Each run of samples with one start becomes a series. Early drafts of 2.0 gave one start for them all. */
    private void add(SeriesId id, String suffix, Samples samples, long created, Metadata metadata) {
        long[] times = samples.times.build().toArray();
        if (times.length == 0) {
            return;
        }
        double[] values = samples.values.build().toArray();
        long[] starts = samples.starts.build().toArray();
        SeriesId named = id.metric().isEmpty() ? id : new SeriesId(id.metric() + suffix, id.tags());
        int from = 0;
        for (int to = 1; to <= times.length; to++) {
            if (to == times.length || starts[to] != starts[from]) {
                long start = starts[from] == 0 ? created : starts[from];
                series.add(new TimeSeries(
                        named,
                        Arrays.copyOfRange(times, from, to),
                        Arrays.copyOfRange(values, from, to),
                        start,
                        metadata));
                from = to;
            }
        }
    }

    /** From names and values in turn. */
    private static SeriesId idOf(List<String> labels) throws IOException {
        if (labels.size() % 2 != 0) {
            throw new IOException("a label has no value");
        }
        Map<String, String> tags = new HashMap<>();
        for (int i = 0; i < labels.size(); i += 2) {
            tags.put(labels.get(i), labels.get(i + 1));
        }
        return SeriesLabels.toSeries(tags);
    }

    private void readLabel(CodedInputStream in, List<String> labels) throws IOException, MalformedRecordException {
        countPart();
        String name = "";
        String value = "";
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            switch (tag) {
                case Wire.LABEL_NAME -> name = in.readString();
                case Wire.LABEL_VALUE -> value = in.readString();
                default -> skip(in, tag);
            }
        }
        labels.add(name);
        labels.add(value);
    }

    private void readPlaces(CodedInputStream in, List<String> labels) throws IOException, MalformedRecordException {
        while (!in.isAtEnd()) {
            readPlace(in, labels);
        }
    }

    private void readPlace(CodedInputStream in, List<String> labels) throws IOException, MalformedRecordException {
        if (labels.size() % 2 == 0) {
            countPart();
        }
        labels.add(symbol(in.readUInt32()));
    }

    private void readSample(CodedInputStream in, Samples samples) throws IOException, MalformedRecordException {
        countPart();
        long start = 0;
        double value = 0;
        long millis = 0;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            switch (tag) {
                case Wire.SAMPLE_VALUE -> value = in.readDouble();
                case Wire.SAMPLE_TIME -> millis = in.readInt64();
                case Wire.SAMPLE_START -> start = in.readInt64();
                default -> skip(in, tag);
            }
        }
        samples.add(millis, value, start);
    }

    private void readHistogram(CodedInputStream in, Samples counts, Samples sums)
            throws IOException, MalformedRecordException {
        countPart();
        long start = 0;
        double count = 0;
        double sum = 0;
        long millis = 0;
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            switch (tag) {
                case Wire.HISTOGRAM_COUNT -> count = (double) in.readUInt64();
                case Wire.HISTOGRAM_FLOAT_COUNT -> count = in.readDouble();
                case Wire.HISTOGRAM_SUM -> sum = in.readDouble();
                case Wire.HISTOGRAM_TIME -> millis = in.readInt64();
                case Wire.HISTOGRAM_START -> start = in.readInt64();
                default -> skip(in, tag);
            }
        }
        histograms++;
        counts.add(millis, TimeSeries.isStaleMarker(sum) ? sum : count, start);
        sums.add(millis, sum, start);
    }

    private Metadata readMetadata(CodedInputStream in) throws IOException {
        MetricType type = MetricType.UNKNOWN;
        String unit = "";
        for (int tag = in.readTag(); tag != 0; tag = in.readTag()) {
            switch (tag) {
                case Wire.METADATA_TYPE -> type = MetricType.ofNumber(in.readEnum());
                case Wire.V2_METADATA_UNIT -> unit = symbol(in.readUInt32());
                default -> skip(in, tag);
            }
        }
        return new Metadata(type, unit);
    }

    private String symbol(int place) throws IOException {
        if (place < 0 || place >= symbols.size()) {
            throw new IOException("it names symbol " + Integer.toUnsignedString(place) + " of " + symbols.size());
        }
        return symbols.get(place);
    }

    private static void nested(CodedInputStream in, Message message) throws IOException, MalformedRecordException {
        int outer = in.pushLimit(in.readRawVarint32());
        message.read(in);
        in.popLimit(outer);
    }

    private void countPart() throws MalformedRecordException {
        requireAtMost(MOST_PARTS, ++parts, "labels and samples");
    }

    private static void requireAtMost(int limit, int count, String what) throws MalformedRecordException {
        if (count > limit) {
            throw MalformedRecordException.tooLarge("the body has more than " + limit + " " + what + ", the limit");
        }
    }

    private static void skip(CodedInputStream in, int tag) throws IOException {
        if (!in.skipField(tag)) {
            throw new IOException("it ends a group that it never began");
        }
    }
}
