package io.totostreams.trainer.internal.gate;

import static io.totostreams.model.internal.network.Dimensions.DECILES;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.ensembles.internal.gate.Frequency;
import io.totostreams.ensembles.internal.gate.Layout;
import io.totostreams.ensembles.internal.gate.Weights;
import io.totostreams.ensembles.internal.mixing.Pool;
import io.totostreams.ensembles.internal.mixing.TrackRecord;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Forecaster;
import io.totostreams.forecaster.internal.inference.GroupForecast;
import io.totostreams.forecaster.internal.inference.Schedule;
import io.totostreams.forecaster.internal.toto.GrowingContext;
import io.totostreams.model.BadInputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a pool over some windows of each series, as the stream would see them, and keeps the examples. */
public final class PoolBacktest {
    public static final int WINDOWS_PER_SERIES = 10;

    private static final Logger LOG = LoggerFactory.getLogger(PoolBacktest.class);
    private static final int HELD_BACK_WINDOWS = 2;

    private final List<Forecaster> members;
    private final Pool pool;
    private final Layout layout;
    private final Cadence cadence;
    private final List<Example> examples = new ArrayList<>();
    private final Set<SteppedSeries> used = Collections.newSetFromMap(new IdentityHashMap<>());
    private int failedWindows;

    public PoolBacktest(List<Forecaster> members, Pool pool, Layout layout, Cadence cadence) {
        this.members = members;
        this.pool = pool;
        this.layout = layout;
        this.cadence = cadence;
    }

    public List<Example> examples() {
        return examples;
    }

    public int seriesUsed() {
        return used.size();
    }

    /** Those left out because a member failed, or its forecast was not finite. */
    public int failedWindows() {
        return failedWindows;
    }

    /** The fewest steps that a series needs. */
    public int stepsNeeded() {
        return cadence.warmUpSteps() + WINDOWS_PER_SERIES * cadence.horizon();
    }

    /** Adds nothing for a series that is too short, or that some member forecasts perfectly. */
    public void add(SteppedSeries series, Interval interval, SplittableRandom random) {
        long steps = series.endStep() - series.firstStep();
        if (steps < stepsNeeded()) {
            return;
        }
        long first = series.firstStep() + Math.max(cadence.warmUpSteps(), Math.min(steps / 4, steps - stepsNeeded()));
        long stretch = (series.endStep() - first) / WINDOWS_PER_SERIES;
        Schedule schedule = new Schedule("series " + random.nextInt(), cadence, GrowingContext.INSTANCE);
        List<ForecastRequest> requests = IntStream.range(0, WINDOWS_PER_SERIES)
                .mapToObj(window -> first + window * stretch + random.nextLong(stretch - cadence.horizon() + 1))
                .filter(origin -> schedule.isActive(series, origin)
                        && series.lastObserved(origin, origin + cadence.horizon())
                                .isPresent())
                .map(origin -> schedule.request(origin, series.firstStep(), Map.of("", series))
                        .every(interval))
                .filter(request -> !request.series().isEmpty())
                .toList();
        try {
            addExamples(
                    series,
                    requests,
                    members.stream().map(member -> member.forecast(requests)).toList());
        } catch (BadInputException e) {
            if (failedWindows == 0) {
                LOG.warn("skipping the series on which a member fails: {}", e.getMessage());
            }
            failedWindows += requests.size();
        }
    }

    private void addExamples(SteppedSeries series, List<ForecastRequest> requests, List<List<GroupForecast>> answers) {
        int[] windows = IntStream.range(0, requests.size())
                .filter(window ->
                        answers.stream().allMatch(member -> member.get(window).isFinite(0)))
                .toArray();
        failedWindows += requests.size() - windows.length;
        List<Example> unscaled = IntStream.of(windows)
                .mapToObj(window -> example(requests, answers, window, 1, new float[0], new float[0], false))
                .toList();
        double scale = IntStream.range(0, members.size())
                .mapToObj(one -> Weights.only(members.size(), one))
                .mapToDouble(alone -> unscaled.stream()
                        .mapToDouble(example -> example.loss(alone))
                        .average()
                        .orElse(0))
                .min()
                .orElseThrow();
        if (scale > 1e-9 * Math.abs(series.valueAt(series.firstStep())) && windows.length > HELD_BACK_WINDOWS) {
            used.add(series);
            int firstHeldBack = windows[windows.length - HELD_BACK_WINDOWS];
            examples.addAll(IntStream.of(windows)
                    .mapToObj(window -> example(
                            requests,
                            answers,
                            window,
                            scale,
                            pool.row(layout, requests.get(window), 0),
                            trackRecord(requests.get(window)),
                            window >= firstHeldBack))
                    .toList());
        }
    }

    private float[] trackRecord(ForecastRequest request) {
        return TrackRecord.of(
                request,
                cadence.patchSize(),
                members.stream()
                        .<TrackRecord.Member>map(member -> trials -> {
                            member.forget(TrackRecord.groupOf(request));
                            return member.forecast(trials).stream()
                                    .map(Optional::of)
                                    .toList();
                        })
                        .toList())[0];
    }

    private Example example(
            List<ForecastRequest> requests,
            List<List<GroupForecast>> answers,
            int window,
            double scale,
            float[] row,
            float[] record,
            boolean heldBack) {
        ForecastRequest request = requests.get(window);
        double centre = answers.get(0).get(window).quantiles()[0][DECILES / 2][0];
        float[][] forecasts = new float[answers.size()][DECILES * request.horizon()];
        for (int member = 0; member < forecasts.length; member++) {
            double[][] deciles = answers.get(member).get(window).quantiles()[0];
            for (int i = 0; i < forecasts[member].length; i++) {
                forecasts[member][i] =
                        (float) ((deciles[i / request.horizon()][i % request.horizon()] - centre) / scale);
            }
        }
        double[] actuals = Arrays.stream(
                        request.histories().get(0).read(request.origin(), request.origin() + request.horizon()))
                .map(value -> (value - centre) / scale)
                .toArray();
        return new Example(
                Frequency.of(request.interval()).bucket(request.horizon()),
                examples.size(),
                row,
                record,
                forecasts,
                actuals,
                heldBack);
    }
}
