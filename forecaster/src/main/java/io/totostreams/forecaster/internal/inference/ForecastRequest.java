package io.totostreams.forecaster.internal.inference;

import io.totostreams.core.internal.series.Bounds;
import io.totostreams.core.internal.series.History;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.forecaster.internal.covariates.Use;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One forecast of one group, from the steps {@code contextStart} up to but not including {@code origin}.
 *
 * @param series the members that have a value in the context, which must be whole patches
 * @param covariates from the start of the context to the end of the horizon
 */
public record ForecastRequest(
        String group,
        long contextStart,
        long origin,
        int horizon,
        List<String> series,
        List<History> histories,
        List<Covariate> covariates,
        Bounds bounds,
        Interval interval) {

    /** Leaves out the members that have no value in the context, as the model could learn nothing from them. */
    public static ForecastRequest of(
            String group, long contextStart, long origin, int horizon, Map<String, ? extends History> members) {
        List<String> series = new ArrayList<>();
        List<History> histories = new ArrayList<>();
        members.forEach((name, history) -> {
            if (history.lastObserved(contextStart, origin).isPresent()) {
                series.add(name);
                histories.add(history);
            }
        });
        return new ForecastRequest(
                group,
                contextStart,
                origin,
                horizon,
                List.copyOf(series),
                histories,
                List.of(),
                Bounds.NATURAL,
                Interval.ofMillis(1));
    }

    public ForecastRequest with(Covariates source) {
        return steeredBy(source.read(series, contextStart, origin + horizon));
    }

    public ForecastRequest steeredBy(List<Covariate> known) {
        return new ForecastRequest(group, contextStart, origin, horizon, series, histories, known, bounds, interval);
    }

    /** The same series, read through other histories. */
    public ForecastRequest reading(List<? extends History> others) {
        return new ForecastRequest(
                group, contextStart, origin, horizon, series, List.copyOf(others), covariates, bounds, interval);
    }

    /** Some of its series, as a group of their own. */
    public ForecastRequest rows(int from, int to) {
        return new ForecastRequest(
                group,
                contextStart,
                origin,
                horizon,
                series.subList(from, to),
                histories.subList(from, to),
                covariates,
                bounds,
                interval);
    }

    /** The same context with another horizon, as a group of its own. Its covariates must be read again. */
    public ForecastRequest lookingAhead(String otherGroup, int steps) {
        return new ForecastRequest(
                otherGroup, contextStart, origin, steps, series, histories, List.of(), bounds, interval);
    }

    public ForecastRequest within(Bounds others) {
        return new ForecastRequest(
                group, contextStart, origin, horizon, series, histories, covariates, others, interval);
    }

    /** Toto has no use for the length of a step, but other models do. */
    public ForecastRequest every(Interval step) {
        return new ForecastRequest(group, contextStart, origin, horizon, series, histories, covariates, bounds, step);
    }

    /** Moves [series, deciles, steps] inside the bounds. */
    public void clip(double[][][] quantiles) {
        for (int row = 0; row < quantiles.length; row++) {
            History history = histories.get(row);
            bounds.clip(quantiles[row], () -> history.hasNegative(contextStart, origin));
        }
    }

    public int contextSteps() {
        return Math.toIntExact(origin - contextStart);
    }

    /** The covariates that have a value both in the context and in the horizon. */
    public List<Covariate> usableCovariates() {
        return covariates.stream()
                .filter(covariate -> covariate.spans(contextSteps()))
                .toList();
    }

    /** What becomes of each covariate, in a model that takes all the usable ones by this method. */
    public Map<String, Use> covariateUses(Use method) {
        Map<String, Use> uses = new LinkedHashMap<>();
        covariates.forEach(
                covariate -> uses.put(covariate.name(), covariate.spans(contextSteps()) ? method : Use.MISSING));
        return uses;
    }

    /** A hash of the covariates' values between two indexes, which count from the start of the context. */
    public long covariateHash(int from, int to) {
        long hash = 0;
        for (Covariate covariate : covariates) {
            for (int index = from; index < Math.min(to, covariate.values().length); index++) {
                double assumed = covariate.assumedAt(index);
                hash += Double.isNaN(assumed) ? 0 : 31 * Double.doubleToLongBits(assumed) + 1;
                hash = (hash + Double.doubleToLongBits(covariate.values()[index]) + 1) * 0x9e3779b97f4a7c15L;
                hash ^= hash >>> 32;
            }
        }
        return hash;
    }

    /** Differs between two requests at one origin if any covariate does. It is stored, so it must never change. */
    public long covariateHash() {
        return covariateHash(0, Integer.MAX_VALUE);
    }
}
