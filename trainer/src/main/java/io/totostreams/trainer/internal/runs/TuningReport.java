package io.totostreams.trainer.internal.runs;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.files.internal.report.Measures;
import io.totostreams.files.internal.report.Measures.Measure;
import io.totostreams.files.internal.report.Scoreboard;
import io.totostreams.files.internal.report.TextTable;
import io.totostreams.model.internal.chronos.Chronos;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.pipeline.internal.runner.Scores;
import io.totostreams.trainer.internal.finetune.HeldBack;
import io.totostreams.trainer.internal.finetune.HeldBack.Method;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** Backtests a tuned model and its base on the held-back steps, and prints how they compare. */
public final class TuningReport {
    private final Map<String, Scores> rows = new LinkedHashMap<>();
    private final String baseId;
    private final double lossOverBase;
    private final double lossOverRegression;

    public TuningReport(HeldBack heldBack, Architecture base, Architecture tuned, boolean covariates) {
        List<Method> ofBase = covariates ? List.of(Method.NONE, Method.AS_SERVED) : List.of(Method.NONE);
        // Chronos-2 reads any covariate itself, so regression is no choice there.
        boolean regresses = covariates && !(tuned instanceof Chronos);
        List<Method> ofTuned = regresses ? List.of(Method.NONE, Method.REGRESSION, Method.AS_SERVED) : ofBase;
        List<Scores> before = heldBack.score(base, ofBase, Interrupts::check);
        List<Scores> after = heldBack.score(tuned, ofTuned, Interrupts::check);
        List<String> baseNames = List.of("zero-shot", "zero-shot with covariates");
        List<String> tunedNames = regresses
                ? List.of("tuned", "tuned with regression", "tuned with covariates")
                : List.of("tuned", "tuned with covariates");
        IntStream.range(0, before.size()).forEach(i -> rows.put(baseNames.get(i), before.get(i)));
        IntStream.range(0, after.size()).forEach(i -> rows.put(tunedNames.get(i), after.get(i)));
        Scores served = after.get(after.size() - 1);
        this.baseId = base.checkpoint().id();
        this.lossOverBase = served.lossOver(before.get(before.size() - 1));
        this.lossOverRegression = regresses ? served.lossOver(after.get(1)) : 1;
    }

    /** The tuned model's quantile loss over its base's, each as it would serve. */
    public double lossOverBase() {
        return lossOverBase;
    }

    public void print(PrintWriter out) {
        Scores zeroShot = rows.values().iterator().next();
        List<Measure> measures = Measures.forScores(zeroShot);
        List<List<String>> table = new ArrayList<>();
        table.add(Scoreboard.row("on held-back data", measures.stream().map(Measure::heading), "WQL/zero-shot"));
        rows.forEach((name, scores) -> table.add(Scoreboard.row(
                name,
                measures.stream().map(measure -> measure.cell(scores.mean(measure.of()))),
                Measures.ratio(scores.lossOver(zeroShot)))));
        out.println();
        TextTable.print(out, table);
        out.println();
        if (lossOverRegression > 1) {
            out.println(
                    "Regression beat the learned covariates here; try training without them, and serving with them.");
        }
        String given = rows.size() > 2 ? ", both with covariates" : "";
        out.println(
                lossOverBase < 1
                        ? Measures.format(
                                "The tuned model's WQL is %.1f%% below that of %s%s.",
                                100 * (1 - lossOverBase), baseId, given)
                        : Measures.format(
                                "WARNING: the tuned model is no better than its base: its WQL is %.1f%% above"
                                        + " that of %s%s. Keep the base.",
                                100 * (lossOverBase - 1), baseId, given));
    }
}
