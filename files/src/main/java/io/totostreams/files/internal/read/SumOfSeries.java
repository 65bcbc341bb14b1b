package io.totostreams.files.internal.read;

import io.totostreams.core.internal.series.Aggregation;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.model.BadInputException;
import io.totostreams.schemas.internal.json.Quoting;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Adds a file's series up, step by step. */
public final class SumOfSeries {
    private static final Logger LOG = LoggerFactory.getLogger(SumOfSeries.class);

    /** A series with values in less than this share of its steps omits its zeros, so its gaps count as 0. */
    private static final double DENSE = 0.8;

    /** What bills call the several figures that they give for one charge, with all but letters removed. */
    private static final Pattern COST_FIGURE = Pattern.compile(
            "(?i)(unrounded|billed|effective|list|contracted|pretax|blended|unblended|amortized|net)*(cost|subtotal)(usd|in\\w+)?");

    private SumOfSeries() {}

    /** Refuses a file in which the same money may stand in several columns. It is for when the user has named none. */
    public static void checkParts(Path file, FileContent content) {
        long costFigures = content.columns().stream()
                .filter(name ->
                        COST_FIGURE.matcher(name.replaceAll("[^A-Za-z]", "")).matches())
                .count();
        if (costFigures > 1 || (content.isLong() && content.columns().size() > 1)) {
            throw new BadInputException(file + " has several figures in a row, and --sum would add them all: "
                    + Sheet.abbreviate(content.columns()) + "; name the one to add with --targets");
        }
        List<String> totals = content.series().stream()
                .map(RawSeries::name)
                .filter(name -> TotalSeries.NAME.matcher(name).find())
                .toList();
        if (totals.size() == 1
                && content.series().size() > 1
                && TotalSeries.among(content.series()).isEmpty()) {
            throw new BadInputException(
                    file + ": '" + totals.get(0)
                            + "' is named like a total, but is not the sum of the other series; name those to add with --targets");
        }
    }

    /** It leaves out a series that is already the total of the others. */
    public static RawSeries of(String name, List<RawSeries> series, Grid grid, Aggregation aggregation) {
        if (name.isBlank() || series.stream().anyMatch(one -> one.name().equals(name))) {
            throw new BadInputException(
                    "--sum needs a name that no series of the file has, and '" + name + "' is not one");
        }
        List<RawSeries> parts = new ArrayList<>(series);
        TotalSeries.among(series).ifPresent(total -> {
            parts.remove(total);
            LOG.info("'{}' is the total of the other series already, and is not added to them", total.name());
        });
        LOG.info(
                "'{}' adds up {} series: {}",
                name,
                parts.size(),
                Quoting.oneLine(
                        Sheet.abbreviate(parts.stream().map(RawSeries::name).collect(Collectors.joining(", ")))));
        List<SteppedSeries> stepped = parts.stream()
                .map(part -> SteppedSeries.of(part, grid, aggregation))
                .toList();
        long[] steps = stepped.stream()
                .flatMapToLong(part -> Arrays.stream(part.steps()))
                .sorted()
                .distinct()
                .toArray();
        double[] sums = new double[steps.length];
        long repeated = 0;
        long zeros = 0;
        for (SteppedSeries part : stepped) {
            int known = part.steps().length;
            int from = Arrays.binarySearch(steps, part.firstStep());
            int to = Arrays.binarySearch(steps, part.endStep() - 1) + 1;
            boolean dense = known >= DENSE * (to - from);
            double last = 0;
            for (int i = from; i < to; i++) {
                double value = part.valueAt(steps[i]);
                last = !Double.isNaN(value) ? value : dense ? last : 0;
                sums[i] += last;
            }
            repeated += dense ? to - from - known : 0;
            zeros += steps.length - (dense ? to - from : known);
        }
        if (repeated > 0) {
            LOG.warn("the parts of '{}' have missing steps, which repeat the step before: {}", name, repeated);
        }
        if (zeros > 0) {
            LOG.warn(
                    "parts of '{}' that start late, end early or seldom have a value count as 0 elsewhere; such steps: {}",
                    name,
                    zeros);
        }
        return new RawSeries(name, Arrays.stream(steps).map(grid::startMillis).toArray(), sums);
    }
}
