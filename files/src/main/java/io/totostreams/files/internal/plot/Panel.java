package io.totostreams.files.internal.plot;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.core.internal.units.Phrases;
import io.totostreams.files.internal.plot.Canvas.Anchor;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.schemas.internal.json.Quoting;
import java.awt.Color;
import java.time.Duration;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.LongToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** One series in a plot: its values, and for each step the newest forecast of it. */
final class Panel {
    static final int WIDTH = 1000;
    static final int HEIGHT = 250;

    private static final int LEFT = 90;
    private static final int RIGHT = WIDTH - 40;
    private static final int TOP = 36;
    private static final int BOTTOM = HEIGHT - 30;
    private static final int TIME_TICKS = 5;
    private static final int HISTORY_HORIZONS = 4;

    private static final Color INK = new Color(0x1b1f27);
    private static final Color MUTED = new Color(0x5f6775);
    private static final Color GRID = new Color(0xe3e5ea);
    private static final Color MEDIAN = new Color(0x5b48e0);
    private static final Color BAND = new Color(0xd6d1f7);

    private final String name;
    private final Grid grid;
    private final SteppedSeries actuals;
    private final NavigableMap<Long, Band> forecasts = new TreeMap<>();
    private long from = Long.MAX_VALUE;

    Panel(String name, Grid grid, SteppedSeries actuals) {
        this.name = name;
        this.grid = grid;
        this.actuals = actuals;
    }

    void add(long origin, double[][] quantiles) {
        int horizon = quantiles[0].length;
        from = Math.min(from, Math.max(actuals.firstStep(), origin - HISTORY_HORIZONS * Math.max(32L, horizon)));
        for (int ahead = 0; ahead < horizon; ahead++) {
            forecasts.put(origin + ahead, Band.of(quantiles, ahead));
        }
    }

    void draw(Canvas canvas, int offset) {
        long to = forecasts.lastKey();
        long[] observed = Arrays.stream(actuals.steps())
                .filter(step -> step >= from && step <= to)
                .toArray();
        DoubleSummaryStatistics range = DoubleStream.concat(
                        Arrays.stream(observed).mapToDouble(actuals::valueAt),
                        forecasts.values().stream().flatMapToDouble(band -> DoubleStream.of(band.low(), band.high())))
                .summaryStatistics();
        Frame frame = Frame.around(range, from, to, offset);
        drawAxes(canvas, frame);
        for (long[] run :
                runs(forecasts.keySet().stream().mapToLong(Long::longValue).toArray())) {
            long[] back = IntStream.range(0, run.length)
                    .mapToLong(i -> run[run.length - 1 - i])
                    .toArray();
            double[] upper = frame.points(run, step -> band(step).high());
            double[] lower = frame.points(back, step -> band(step).low());
            canvas.area(
                    DoubleStream.concat(Arrays.stream(upper), Arrays.stream(lower))
                            .toArray(),
                    BAND);
            canvas.line(frame.points(run, step -> band(step).median()), MEDIAN, 1.5);
        }
        runs(observed).forEach(run -> canvas.line(frame.points(run, actuals::valueAt), INK, run.length > 2 ? 1 : 2));
    }

    private void drawAxes(Canvas canvas, Frame frame) {
        canvas.text(Quoting.oneLine(name), LEFT, frame.offset() + TOP - 14.0, Anchor.START, INK);
        canvas.text(
                "forecast: median and 80% range; times in UTC", RIGHT, frame.offset() + TOP - 14.0, Anchor.END, MEDIAN);
        for (int tick = 0; tick <= frame.ticks(); tick++) {
            double value = (frame.firstTick() + tick) * frame.gap();
            double y = frame.y(value);
            canvas.line(new double[] {LEFT, y, RIGHT, y}, GRID, 1);
            canvas.text(Phrases.number(value, frame.gap()), LEFT - 8, y + 4, Anchor.END, MUTED);
        }
        long millis = grid.interval().meanMillis();
        String pattern = millis >= Duration.ofDays(1).toMillis()
                ? "yyyy-MM-dd"
                : millis >= 60_000 ? "yyyy-MM-dd HH:mm" : "HH:mm:ss";
        DateTimeFormatter format =
                DateTimeFormatter.ofPattern(pattern, Locale.ROOT).withZone(ZoneOffset.UTC);
        for (int tick = 0; tick < TIME_TICKS; tick++) {
            long step = frame.from() + (frame.to() - frame.from()) * (2 * tick + 1) / (2 * TIME_TICKS);
            double x = frame.x(step);
            canvas.line(new double[] {x, frame.offset() + TOP, x, frame.offset() + BOTTOM}, GRID, 1);
            canvas.text(format.format(grid.start(step)), x, frame.offset() + BOTTOM + 18.0, Anchor.MIDDLE, MUTED);
        }
    }

    private Band band(long step) {
        return Objects.requireNonNull(forecasts.get(step));
    }

    /** Stretches without a gap. A lone step is doubled, so that it draws as a dot. */
    private static List<long[]> runs(long[] steps) {
        List<long[]> runs = new ArrayList<>();
        int start = 0;
        for (int i = 1; i <= steps.length; i++) {
            if (i == steps.length || steps[i] > steps[i - 1] + 1) {
                runs.add(
                        i - start == 1 ? new long[] {steps[start], steps[start]} : Arrays.copyOfRange(steps, start, i));
                start = i;
            }
        }
        return runs;
    }

    /** From steps and values to the canvas. Values run from one round tick to another. */
    private record Frame(long from, long to, double firstTick, int ticks, double gap, int offset) {
        static Frame around(DoubleSummaryStatistics values, long from, long to, int offset) {
            double size = Math.max(Math.abs(values.getMin()), Math.abs(values.getMax()));
            double spread = values.getMax() - values.getMin();
            double rough = (spread > 1e-14 * size ? spread : size > 0 ? size : 1) / 5;
            double power = Math.pow(10, Math.floor(Math.log10(rough)));
            double gap = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : 2);
            double first = Math.floor(values.getMin() / gap);
            return new Frame(from, to, first, (int) Math.max(1, Math.ceil(values.getMax() / gap) - first), gap, offset);
        }

        double x(long step) {
            return LEFT + (double) (RIGHT - LEFT) * (step - from) / Math.max(1, to - from);
        }

        double y(double value) {
            return offset + BOTTOM - (BOTTOM - TOP) * (value / gap - firstTick) / ticks;
        }

        double[] points(long[] steps, LongToDoubleFunction value) {
            return Arrays.stream(steps)
                    .boxed()
                    .flatMapToDouble(step -> DoubleStream.of(x(step), y(value.applyAsDouble(step))))
                    .toArray();
        }
    }
}
