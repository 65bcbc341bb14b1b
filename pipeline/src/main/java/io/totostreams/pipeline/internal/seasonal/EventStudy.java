package io.totostreams.pipeline.internal.seasonal;

import io.totostreams.core.internal.stats.Robust;
import io.totostreams.core.internal.stats.Stats;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the events of a request have done to one series, and will do. The model forecasts the series without them. */
public final class EventStudy {
    /** How an event moves a series. Of equally good ones the first is taken. */
    private enum Shape {
        /** By a share of what the series would have been, so that it grows with the series. */
        SHARE,
        /** By the same amount each time, like a fee. */
        AMOUNT,
        /** Towards what the series does on a Sunday, like a holiday. */
        DAY_OF_REST
    }

    /**
     * After one occurrence, a later shape must miss by this share less than an earlier one. More occurrences need less
     * of a lead.
     */
    private static final double LEAD = 0.5;

    /** What is more times its series than this is not a share of it. */
    private static final double LARGEST_SHARE = 10;

    /** What is left of an occurrence stays in the context up to this many deviations of the noise. */
    private static final double NOISE_KEPT = 2;

    /** An assumption is a guess, so its deviation is this share of it. */
    private static final double ASSUMPTION_DOUBT = 0.4;

    /**
     * {@code ongoing} is the size for the rest of an occurrence that has begun, which lasts up to {@code ongoingEnd}.
     */
    private record Effect(double[] values, Shape shape, EffectSize size, double ongoing, int ongoingEnd) {}

    private final Events events;
    private final int steps;
    private final Usual usual;
    private final double noise;
    private final List<Effect> effects = new ArrayList<>();

    /** At each step of an event, what the series would have been, and how far above that it was. Elsewhere NaN. */
    private final double[] without;

    private final double[] lifts;

    /** Takes the effects out of {@code context}, in place. {@link Usual} explains {@code baseline}. */
    public EventStudy(Events events, double[] context, double @Nullable [] baseline) {
        this.events = events;
        this.steps = context.length;
        double[] busy = events.busy();
        this.usual = new Usual(
                Stats.map(steps, step -> busy[step] == 0 ? context[step] : Double.NaN), events.cycle(), baseline);
        this.noise = events.studied().isEmpty() ? 0 : usual.noise();
        this.without = Stats.map(steps, step -> Double.NaN);
        for (Occurrence run : Occurrence.allIn(busy, steps)) {
            double level = usual.levelAround(run);
            run.steps().forEach(step -> without[step] = usual.at(step) + level);
        }
        this.lifts = Stats.minus(context, without);
        // Where two events fall together, the later one gets what the earlier leaves.
        events.studied().forEach(values -> effects.add(study(values)));
        for (int step = 0; step < steps; step++) {
            int at = step;
            if (!Double.isNaN(lifts[step])
                    && effects.stream()
                            .anyMatch(effect ->
                                    effect.values()[at] != 0 && effect.size().size() != 0)) {
                context[step] = without[step] + Robust.clipped(lifts[step], NOISE_KEPT * noise);
            }
        }
    }

    /** Puts the coming events into [deciles, steps], in place. */
    public void addTo(double[][] quantiles) {
        int middle = quantiles.length / 2;
        for (int ahead = 0; ahead < quantiles[0].length; ahead++) {
            int step = steps + ahead;
            double median = quantiles[middle][ahead];
            double shift = events.assumedAt(step) * Math.abs(median);
            double variance = Math.pow(ASSUMPTION_DOUBT * shift, 2);
            for (Effect effect : effects) {
                double unit =
                        effect.values()[step] == 0 ? 0 : effect.values()[step] * unit(effect.shape(), step, median);
                shift += unit
                        * (step < effect.ongoingEnd()
                                ? effect.ongoing()
                                : effect.size().size());
                variance += Math.pow(unit * effect.size().spread(), 2);
            }
            for (int level = 0; level < quantiles.length && (shift != 0 || variance > 0); level++) {
                double distance =
                        Math.hypot(quantiles[level][ahead] - median, Robust.normalDecile(level) * Math.sqrt(variance));
                quantiles[level][ahead] = median + shift + Math.signum((double) level - middle) * distance;
            }
        }
    }

    /** Also takes what it explains out of the lifts. */
    private Effect study(double[] values) {
        List<Occurrence> occurrences = Occurrence.allIn(values, steps).stream()
                .filter(one -> one.steps().anyMatch(step -> !Double.isNaN(lifts[step])))
                .toList();
        Shape best = Shape.SHARE;
        EffectSize size = EffectSize.NONE;
        for (Shape shape : Shape.values()) {
            EffectSize fitted = EffectSize.of(
                    occurrences.stream().map(one -> sums(one, values, shape)).toList(), noise);
            boolean plausible = shape != Shape.SHARE || Math.abs(fitted.size()) <= LARGEST_SHARE;
            if (plausible && fitted.miss() < (1 - LEAD / Math.sqrt(occurrences.size())) * size.miss()) {
                best = shape;
                size = fitted;
            }
        }
        Effect effect = new Effect(values, best, size, size.size(), 0);
        if (!occurrences.isEmpty() && occurrences.get(occurrences.size() - 1).to() == steps) {
            effect = underWay(effect, sums(occurrences.get(occurrences.size() - 1), values, best));
        }
        for (int step = 0; step < steps; step++) {
            lifts[step] -= values[step] == 0 ? 0 : size.size() * values[step] * unit(best, step, without[step]);
        }
        return effect;
    }

    /** An occurrence that has begun goes on as it began, as far as that stands out from the noise. */
    private Effect underWay(Effect effect, EffectSize.Sums soFar) {
        double signal = Math.pow(effect.size().spread(), 2) * soFar.shapes() * Math.sqrt(soFar.steps());
        double own = signal > 0 ? signal / (signal + noise * noise) : 0;
        int end = steps;
        while (end < effect.values().length && effect.values()[end] != 0) {
            end++;
        }
        return new Effect(
                effect.values(),
                effect.shape(),
                effect.size(),
                own * soFar.size() + (1 - own) * effect.size().size(),
                end);
    }

    private EffectSize.Sums sums(Occurrence occurrence, double[] values, Shape shape) {
        int[] known =
                occurrence.steps().filter(step -> !Double.isNaN(lifts[step])).toArray();
        double[] units = Stats.map(known.length, i -> values[known[i]] * unit(shape, known[i], without[known[i]]));
        double[] lifted = Stats.map(known.length, i -> lifts[known[i]]);
        return new EffectSize.Sums(
                known.length,
                Stats.dot(units, units) / known.length,
                Stats.dot(units, lifted) / known.length,
                Stats.dot(lifted, lifted) / known.length);
    }

    /** What an effect of size 1 adds at a step where the series would otherwise be at {@code level}. */
    private double unit(Shape shape, int step, double level) {
        double unit =
                switch (shape) {
                    case AMOUNT -> 1;
                    case SHARE -> Math.abs(level);
                    case DAY_OF_REST -> usual.at(events.sundayOf(step)) - usual.at(step);
                };
        return Double.isNaN(unit) ? 0 : unit;
    }
}
