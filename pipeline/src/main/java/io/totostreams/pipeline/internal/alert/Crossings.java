package io.totostreams.pipeline.internal.alert;

import io.totostreams.pipeline.internal.config.AlertRules.Breach;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Holds a forecast, and the outlook that came with it, against a rule's thresholds. */
record Crossings(Breach rule, SeriesForecast near) {
    /** One step of {@code part}, which is the forecast or its outlook. */
    record Crossing(SeriesForecast part, int ahead, Reach reach) {
        long startMillis() {
            return part.millisAt(ahead);
        }

        long endMillis() {
            return part.millisAt(ahead + 1);
        }
    }

    /** The steps that are past a threshold with this probability, in time order. */
    Stream<Crossing> at(double probability) {
        return Stream.concat(steps(near, probability), steps(near.outlook(), probability))
                .filter(step -> step.reach().excess() > 0);
    }

    Reach furthest(@Nullable SeriesForecast part, double probability) {
        return steps(part, probability).map(Crossing::reach).reduce(Reach.NONE, Reach::orFurther);
    }

    /** An outlook speaks only for the time that ends after the horizon. */
    private Stream<Crossing> steps(@Nullable SeriesForecast part, double probability) {
        if (part == null) {
            return Stream.empty();
        }
        long fromMillis = part.equals(near) ? Long.MIN_VALUE : near.millisAt(near.horizon());
        long untilMillis = rule.within() == null
                ? Long.MAX_VALUE
                : near.millisAt(0) + rule.within().toMillis();
        return IntStream.range(0, part.horizon())
                .filter(ahead -> part.millisAt(ahead + 1) > fromMillis && part.millisAt(ahead) <= untilMillis)
                .mapToObj(ahead -> new Crossing(
                        part,
                        ahead,
                        Reach.of(rule, part.quantile(1 - probability, ahead), part.quantile(probability, ahead))));
    }
}
