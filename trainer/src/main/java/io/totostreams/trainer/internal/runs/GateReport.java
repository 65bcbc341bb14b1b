package io.totostreams.trainer.internal.runs;

import io.totostreams.core.internal.stats.Stats;
import io.totostreams.ensembles.internal.gate.Weights;
import io.totostreams.files.internal.report.TextTable;
import io.totostreams.trainer.internal.gate.Example;
import io.totostreams.trainer.internal.gate.GateTrainer;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/** How a gate and each of its members did on the windows that were held back. */
public record GateReport(List<String> members) {
    public void print(Map<String, GateTrainer.Trained> buckets, PrintWriter out) {
        Map<Example, double[]> all = all(buckets);
        List<List<String>> rows = new ArrayList<>();
        rows.add(Stream.concat(Stream.of("bucket", "windows", "ensemble"), members.stream())
                .toList());
        buckets.forEach((bucket, trained) -> rows.add(row(bucket, trained.heldBack())));
        rows.add(row("all", all));
        out.println("Loss on each series' latest windows, which were held back, over that of equal weights:");
        TextTable.print(out, rows);
        if (lossOverBestRival(buckets) >= 1) {
            out.println("WARNING: the gate is no better than its best member, or than equal weights.");
        }
    }

    /** The gate's loss over that of its best member, or of equal weights if they did better. */
    double lossOverBestRival(Map<String, GateTrainer.Trained> buckets) {
        double[] losses = losses(all(buckets));
        return losses[0] / Arrays.stream(losses).skip(1).reduce(1, Math::min);
    }

    private static Map<Example, double[]> all(Map<String, GateTrainer.Trained> buckets) {
        Map<Example, double[]> all = new LinkedHashMap<>();
        buckets.values().forEach(trained -> all.putAll(trained.heldBack()));
        return all;
    }

    private List<String> row(String name, Map<Example, double[]> weights) {
        return Stream.concat(
                        Stream.of(name, Integer.toString(weights.size())),
                        Arrays.stream(losses(weights)).mapToObj(loss -> String.format(Locale.ROOT, "%.3f", loss)))
                .toList();
    }

    /** The ensemble's, and then each member's. */
    private double[] losses(Map<Example, double[]> weights) {
        return Stats.map(
                1 + members.size(),
                column -> GateTrainer.relativeLoss(
                        weights.keySet(),
                        example -> column == 0
                                ? Objects.requireNonNull(weights.get(example))
                                : Weights.only(members.size(), column - 1)));
    }
}
