package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.ForecastRequest;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.forecaster.internal.regression.Regression;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One series of one request on its way through the {@link SeasonalForecaster}: the context that the model will read.
 */
final class RepairedContext implements History {
    /** The model's share of the first step. It reads the latest steps as they are, which the baseline only sums up. */
    private static final double MODEL_SHARE = 0.5;

    /** Its share falls to a third in this many steps, if its context is too short to hold a cycle. */
    private static final double STEPS_WHEN_BLIND = 20;

    /** The same if it holds a week. */
    private static final double STEPS_WHEN_SIGHTED = 120;

    /**
     * A model that reads weeks has seen what the baseline has, and keeps its share at every lead. With covariates it
     * gets this one, since the baseline's like days still hold the covariates' past effects.
     */
    private static final double SHARE_WITH_COVARIATES = 0.8;

    /** The baseline knows these already. */
    private static final Set<String> CYCLES =
            Set.of(BuiltIn.HOUR_OF_DAY.label(), BuiltIn.DAY_OF_WEEK.label(), BuiltIn.WEEKEND.label());

    private final ForecastRequest request;
    private final String name;
    private final SeasonalSeries series;
    private final double[] context;

    /** The same, but with any calendar cycle still in it. */
    private final double[] seen;

    private final NavigableMap<Long, Double> edits = new TreeMap<>();
    private final @Nullable BaselineForecast fromBaseline;
    private final @Nullable EventStudy study;
    private final @Nullable CalendarCycles calendar;
    private final @Nullable LocalDays days;
    private final double trust;
    private final boolean hasCovariates;
    private final boolean tuned;

    RepairedContext(
            ForecastRequest request,
            Events events,
            String name,
            SeasonalSeries series,
            @Nullable Baseline baseline,
            Model model) {
        this.request = request;
        this.name = name;
        this.series = series;
        double[] stored = series.steps().read(request.contextStart(), request.origin());
        this.context = series.exclusions().mask(stored.clone(), series.grid(), request.contextStart());
        if (series.history() != null) {
            Repairs.dropWildReadings(context, request.origin(), beyondCycles(request.covariates()), baseline);
        }
        double[] usual = baseline != null && events.needsBaseline()
                ? baseline.steps(request.contextStart(), request.origin() + request.horizon())
                : null;
        this.study = events.isEmpty() ? null : new EventStudy(events, context, usual);
        // A model that was tuned with covariates would put in what they stand for a second time.
        this.calendar = !model.learnedCovariates().isEmpty()
                ? null
                : CalendarCycles.of(context, series, request.contextStart(), request.horizon())
                        .orElse(null);
        this.days = baseline == null ? null : baseline.days();
        List<Covariate> covariates = beyondCycles(events.others());
        // What a covariate explains looks like an outage to the baseline, and the model must learn from it.
        if (baseline != null && covariates.isEmpty()) {
            Repairs.dropPastOutages(context, request.origin(), baseline);
        }
        this.fromBaseline =
                baseline == null ? null : forecast(baseline, covariates).orElse(null);
        this.hasCovariates = !covariates.isEmpty();
        this.tuned = model.isTuned();
        this.trust = baseline == null ? 0 : baseline.fit().trust();
        if (baseline != null) {
            Repairs.fillRecentGaps(context, request.origin(), model.patchSize(), baseline);
        }
        this.seen = calendar == null ? context : context.clone();
        if (calendar == null) {
            noteEdits(stored);
        } else {
            calendar.takeFrom(context);
            // Every step has changed, and one edit says that as well as thousands.
            edits.put(request.contextStart(), (double) Arrays.hashCode(context));
        }
    }

    /** The name of the cycle that it is forecast by, beyond the day and the week; or empty. */
    String cycle() {
        return calendar != null
                ? calendar.name()
                : Optional.ofNullable(days).flatMap(LocalDays::cycleName).orElse("");
    }

    /** The steps that the model reads otherwise than they are stored. */
    NavigableMap<Long, Double> edits() {
        return edits;
    }

    @Override
    public double[] read(long from, long to) {
        long start = request.contextStart();
        if (from >= start && to <= request.origin()) {
            return Arrays.copyOfRange(context, (int) (from - start), (int) (to - start));
        }
        double[] values = series.read(from, to);
        for (long step = Math.max(from, start); step < Math.min(to, request.origin()); step++) {
            values[(int) (step - from)] = context[(int) (step - start)];
        }
        return values;
    }

    @Override
    public OptionalLong lastObserved(long from, long to) {
        for (long step = Math.min(to, request.origin()) - 1; step >= Math.max(from, request.contextStart()); step--) {
            if (!Double.isNaN(context[(int) (step - request.contextStart())])) {
                return OptionalLong.of(step);
            }
        }
        return OptionalLong.empty();
    }

    @Override
    public boolean hasNegative(long from, long to) {
        return series.hasNegative(from, to);
    }

    /** Turns the model's [deciles, steps] into the final ones, in place. */
    void finish(double[][] quantiles) {
        if (fromBaseline != null) {
            blend(quantiles, fromBaseline);
        }
        if (calendar != null) {
            calendar.addTo(quantiles);
        }
        if (study != null) {
            study.addTo(quantiles);
        }
        if (series.history() != null) {
            Plausibility.apply(quantiles, name, seen, request.bounds());
        }
    }

    private void noteEdits(double[] stored) {
        for (int i = 0; i < context.length; i++) {
            if (Double.compare(context[i], stored[i]) != 0) {
                edits.put(request.contextStart() + i, context[i]);
            }
        }
    }

    private List<Covariate> beyondCycles(List<Covariate> covariates) {
        return covariates.stream()
                .filter(covariate -> covariate.spans(context.length) && !CYCLES.contains(covariate.name()))
                .toList();
    }

    private void blend(double[][] model, BaselineForecast baseline) {
        double[][] other = baseline.quantiles();
        double contextDays = (double) context.length
                * request.interval().meanMillis()
                / Duration.ofDays(1).toMillis();
        double sight = Robust.ramp(contextDays, 1.5, 7);
        double fading = STEPS_WHEN_BLIND + sight * (STEPS_WHEN_SIGHTED - STEPS_WHEN_BLIND);
        // A tuned model that reads weeks needs the baseline only for its regression on covariates.
        double floor =
                Robust.ramp(contextDays, 7, 21) * (hasCovariates ? SHARE_WITH_COVARIATES : tuned ? 1 : MODEL_SHARE);
        for (int step = 0; step < model[0].length; step++) {
            if (Double.isFinite(other[0][step] + other[8][step])) {
                double share = Math.max(floor, MODEL_SHARE * Math.exp(-(step + baseline.silentSteps()) / fading));
                // Where the two are far apart, the model has missed something that earlier days showed.
                double apart = Math.abs(model[4][step] - other[4][step])
                        / (other[8][step] - other[0][step] + Double.MIN_NORMAL);
                share = Math.max(share * (1 - Robust.ramp(apart, 0.5, 2)), tuned || hasCovariates ? floor : 0);
                double weight = trust * (1 - share) * (1 - baseline.surprise() * Math.exp(-step / STEPS_WHEN_SIGHTED));
                for (int level = 0; level < model.length; level++) {
                    model[level][step] += weight * (other[level][step] - model[level][step]);
                }
            }
        }
    }

    /** Covariates are regressed on what the baseline leaves, taken out of the past, and put into the future. */
    private Optional<BaselineForecast> forecast(Baseline baseline, List<Covariate> covariates) {
        int steps = context.length;
        int horizon = request.horizon();
        double[] effects = covariates.isEmpty() ? new double[steps + horizon] : effects(baseline, covariates);
        int recent = (int) Math.min(
                steps,
                Math.max(
                        64, Duration.ofHours(36).toMillis() / request.interval().meanMillis()));
        Optional<BaselineForecast> forecast = BaselineForecast.of(
                baseline,
                Stats.map(recent, i -> context[steps - recent + i] - effects[steps - recent + i]),
                request.origin(),
                horizon);
        forecast.ifPresent(made -> Arrays.stream(made.quantiles())
                .forEach(level -> Arrays.setAll(level, step -> level[step] + effects[steps + step])));
        return forecast;
    }

    private double[] effects(Baseline baseline, List<Covariate> covariates) {
        double[] expected = baseline.steps(request.contextStart(), request.origin());
        double[] residuals = Stats.minus(context, expected);
        int length = context.length + request.horizon();
        return Arrays.stream(residuals).allMatch(Double::isNaN)
                ? new double[length]
                : new Regression(covariates, List.of(residuals))
                        .effects(covariates, length)
                        .get(0);
    }
}
