package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Use;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Model;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Sorts a request's covariates into events and others. An event is on now and then and otherwise 0, like a campaign or
 * a holiday. It is too rare for a regression, which would shrink it, so an {@link EventStudy} measures each occurrence
 * by itself.
 */
public final class Events {
    private static final double MOST_TIME_ON = 0.25;

    /** With more strengths than this it is a measurement that is often 0, like rain. */
    private static final int MOST_STRENGTHS = 8;

    private static final long DAY_MILLIS = Duration.ofDays(1).toMillis();

    private final ForecastRequest request;
    private final Grid grid;
    private final int cycle;
    private final double[] assumed;
    private final List<double[]> studied = new ArrayList<>();
    private final List<Covariate> others = new ArrayList<>();
    private final Map<String, Use> uses = new HashMap<>();

    public Events(ForecastRequest request, Grid grid, Model model) {
        this.request = request;
        this.grid = grid;
        this.cycle = cycleOf(grid.interval(), request.contextSteps());
        this.assumed = new double[request.covariates().isEmpty() ? 0 : request.contextSteps() + request.horizon()];
        request.covariates().forEach(covariate -> sort(withoutAssumed(covariate), model));
        // The most frequent is the best known, and so goes first.
        studied.sort(Comparator.comparingInt(
                values -> -Occurrence.allIn(values, request.contextSteps()).size()));
    }

    /** Whether there is nothing for a study to do. */
    public boolean isEmpty() {
        return studied.isEmpty() && !uses.containsValue(Use.ASSUMED);
    }

    /** Those that are left to the model. */
    public List<Covariate> others() {
        return others;
    }

    /** Whether the context is too short to show the week, so that a baseline knows better what is usual. */
    public boolean needsBaseline() {
        return !studied.isEmpty() && !isWeekly();
    }

    /** What became of each covariate, in the request's order, given what the model did with the others. */
    public Map<String, Use> uses(Map<String, Use> byModel) {
        Map<String, Use> all = new LinkedHashMap<>();
        request.covariates()
                .forEach(covariate -> all.put(
                        covariate.name(),
                        uses.getOrDefault(covariate.name(), byModel.getOrDefault(covariate.name(), Use.MISSING))));
        return all;
    }

    /** Each event's value at each step, from the start of the context to the end of the horizon. */
    List<double[]> studied() {
        return studied;
    }

    /** Not 0 at the steps of the context that have any event. */
    double[] busy() {
        return Stats.map(
                request.contextSteps(), step -> studied.stream().anyMatch(values -> values[step] != 0) ? 1 : 0);
    }

    double assumedAt(int step) {
        return assumed[step];
    }

    int cycle() {
        return cycle;
    }

    /** The same time on the Sunday before; or the step itself, where steps cannot show a Sunday. */
    int sundayOf(int step) {
        long millis = grid.interval().meanMillis();
        int days = grid.date(request.contextStart() + step).getDayOfWeek().getValue() % 7;
        return DAY_MILLIS % millis == 0 ? step - (int) (days * DAY_MILLIS / millis) : step;
    }

    /** A user's assumption outranks any precedent, so those steps are no longer the covariate's. */
    private Covariate withoutAssumed(Covariate covariate) {
        double[] values = covariate.assumed().length == 0
                ? covariate.values()
                : covariate.values().clone();
        for (int step = request.contextSteps(); step < covariate.assumed().length; step++) {
            if (!Double.isNaN(covariate.assumedAt(step))) {
                assumed[step] += covariate.assumedAt(step);
                values[step] = 0;
                uses.put(covariate.name(), Use.ASSUMED);
            }
        }
        return new Covariate(covariate.name(), values, covariate.categories());
    }

    private void sort(Covariate covariate, Model model) {
        int steps = request.contextSteps();
        double[] known = covariate.carriedForward(assumed.length);
        double[] values = Stats.map(known.length, step -> Double.isNaN(known[step]) ? 0 : known[step]);
        boolean fits = covariate.spans(steps)
                && covariate.categories() == 0
                && !model.learnedCovariates().contains(covariate.name());
        if (fits && Arrays.stream(values, 0, steps).allMatch(value -> value == 0)) {
            boolean comes = Arrays.stream(values).anyMatch(value -> value != 0);
            uses.putIfAbsent(
                    covariate.name(),
                    comes ? Use.NO_PRECEDENT : model.reads(covariate.name()) ? Use.LEARNED : Use.REGRESSION);
        } else if (fits && !model.reads(covariate.name()) && isEvent(values)) {
            uses.putIfAbsent(covariate.name(), Use.REGRESSION);
            studied.add(values);
        } else {
            others.add(covariate);
        }
    }

    /** One that comes at the same time of every cycle, like a sale each Friday, has nothing to be measured against. */
    private boolean isEvent(double[] values) {
        int steps = request.contextSteps();
        int[] on = IntStream.range(0, steps).filter(step -> values[step] != 0).toArray();
        return on.length <= MOST_TIME_ON * steps
                && IntStream.of(on)
                                .mapToDouble(step -> values[step])
                                .distinct()
                                .limit(MOST_STRENGTHS + 1)
                                .count()
                        <= MOST_STRENGTHS
                && (cycle == 1
                        || IntStream.of(on)
                                .allMatch(step -> IntStream.rangeClosed(-Usual.REACH, Usual.REACH)
                                        .map(away -> step + away * cycle)
                                        .anyMatch(other -> other >= 0 && other < steps && values[other] == 0)));
    }

    private boolean isWeekly() {
        return (long) cycle * grid.interval().meanMillis() == 7 * DAY_MILLIS;
    }

    /** The steps of a week or else of a day, if the context holds two and a half of them; otherwise 1. */
    public static int cycleOf(Interval interval, int steps) {
        return LongStream.of(7 * DAY_MILLIS, DAY_MILLIS)
                .filter(millis -> millis % interval.meanMillis() == 0)
                .mapToInt(millis -> (int) (millis / interval.meanMillis()))
                .filter(cycle -> 2.5 * cycle <= steps)
                .findFirst()
                .orElse(1);
    }
}
