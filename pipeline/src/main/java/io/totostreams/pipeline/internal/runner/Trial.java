package io.totostreams.pipeline.internal.runner;

import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/**
 * How one model did on a file, and what it cost.
 *
 * @param millisPerForecast for one series at one origin
 * @param cacheBytesPerSeries what the KV cache would hold of one series on a stream, with a full context
 */
public record Trial(String model, Scores scores, double millisPerForecast, long cacheBytesPerSeries) {
    /** A smaller gain than this is seldom there again on other stretches of the same series. */
    private static final double TIE = 0.02;

    private static final double LEAST_COVERAGE = 0.7;
    private static final double MOST_COVERAGE = 0.9;

    public double lossOverNaive() {
        return scores.mean(score -> score.quantileLoss() / score.naiveMae());
    }

    /** One sentence that names the cheapest of the models that are about as accurate as the best. */
    public static String recommend(List<Trial> trials) {
        Scores reference = trials.get(0).scores();
        Trial best = Collections.min(
                trials, Comparator.comparingDouble(trial -> trial.scores().lossOver(reference)));
        Trial chosen = trials.stream()
                .filter(trial -> trial.scores().lossOver(best.scores()) <= 1 + TIE)
                .min(Comparator.comparingDouble(Trial::millisPerForecast))
                .orElse(best);
        return "Use " + chosen.model() + ": " + chosen.reason(best, trials) + chosen.caveat() + ".";
    }

    private String reason(Trial best, List<Trial> trials) {
        if (!equals(best)) {
            return format(
                    "it is within %.0f%% of the most accurate, %s, and %.1f times as fast",
                    100 * TIE, best.model(), best.millisPerForecast() / millisPerForecast);
        }
        return trials.stream()
                .filter(other -> !other.equals(this))
                .min(Comparator.comparingDouble(other -> other.scores().lossOver(scores)))
                .map(next -> format(
                        "its loss is %.1f%% below that of the next best, %s",
                        100 * (1 - scores.lossOver(next.scores())), next.model()))
                .orElse("it is the only one that was tried");
    }

    private String caveat() {
        if (lossOverNaive() >= 1) {
            return ", though it does not beat repeating the last season";
        }
        double coverage = scores.coverage();
        return coverage < LEAST_COVERAGE || coverage > MOST_COVERAGE
                ? format(", though its 80%% range held %.0f%% of the values", 100 * coverage)
                : "";
    }

    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
