package io.totostreams.benchmarks.internal;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.Reading;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.inference.Rounding;
import io.totostreams.forecaster.internal.scaling.CausalScaler;
import io.totostreams.forecaster.internal.scaling.Moments;
import io.totostreams.forecaster.internal.scaling.Scaled;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.RoutedPointMapper;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.JsonRecords;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.ClosedStep;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.schemas.internal.records.MetricPoint;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.schemas.internal.records.Verdict;
import io.totostreams.streams.internal.avro.Transcoder;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** What is done for every point, and for every forecast. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MICROSECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
public class HotPaths {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");
    private static final SeriesId SERIES = SeriesId.of("http_requests", Map.of("service", "cart", "host", "web-1"));
    private static final Subject SUBJECT = new Subject("web", SERIES.key(), SERIES.metric(), SERIES.tags());

    private final PointDecoder decoder = new PointDecoder(Settings.of(new SettingsTree(Map.of())), new Transcoder());
    private final Source json = new Source(
            "metrics", 0, 0, JsonRecords.write(new MetricPoint(SERIES.metric(), SERIES.tags(), NOON, 412.5)));
    private final Source line =
            json.with("http,service=cart,host=web-1 requests=412.5 1772366400000000000".getBytes(UTF_8));
    private final RoutedPoint routed =
            new RoutedPoint(SERIES, Kind.GAUGE, Reading.of(NOON.toEpochMilli(), 412.5), json);
    private final double[] patch = Stats.map(32, Math::sin);
    private final float[] predictions = new float[9 * 48];
    private final Moments moments = CausalScaler.scale(patch, 32, Moments.NONE).last();
    private final double[][] quantiles = IntStream.range(0, 9)
            .mapToObj(level -> Stats.map(48, step -> 400 + level + Math.sin(step)))
            .toArray(double[][]::new);
    private final byte[] forecast = writeForecast();

    public HotPaths() {
        IntStream.range(0, predictions.length).forEach(i -> predictions[i] = (i % 9 - 4) / 3f);
    }

    @Benchmark
    public Points decodeJson() throws MalformedRecordException {
        return decoder.decode(json, new RecordHeaders(), 0);
    }

    @Benchmark
    public Points decodeLineProtocol() throws MalformedRecordException {
        return decoder.decode(line, new RecordHeaders(), 0);
    }

    @Benchmark
    public String reKey() {
        return RoutedPointMapper.fromBytes(RoutedPointMapper.toBytes(routed))
                .series()
                .key();
    }

    @Benchmark
    public byte[] writeStep() {
        return JsonRecords.write(new ClosedStep(
                SUBJECT, NOON, 60_000, 412.5, false, new ClosedStep.Judge(NOON, 0, 3), 0, null, Verdict.NONE));
    }

    @Benchmark
    public Scaled scalePatch() {
        return CausalScaler.scale(patch, 32, moments);
    }

    @Benchmark
    public double unscaleForecast() {
        return IntStream.range(0, 48)
                .mapToDouble(step -> CausalScaler.unscale(predictions, 9 * step, 9, moments)[4])
                .sum();
    }

    @Benchmark
    public final byte[] writeForecast() {
        return JsonRecords.write(new Forecast(
                SUBJECT,
                NOON,
                60_000,
                NOON,
                0,
                "starter@3fa9c1d2",
                Map.of(),
                Map.of(),
                Rounding.toSpread(quantiles),
                null,
                null,
                null,
                null,
                null));
    }

    @Benchmark
    public Forecast readForecast() {
        return OutputParser.forecast(forecast);
    }
}
