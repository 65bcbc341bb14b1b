package io.totostreams.trainer.internal.data;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.forecaster.internal.covariates.Covariate;
import io.totostreams.forecaster.internal.inference.Cadence;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.runner.FileGroup;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;

/**
 * One group's history, cut by time: first the steps to train on, then those that say when to stop, and last those that
 * are held back to judge the result.
 *
 * @param steps the steps at which the group's fullest series has a value; the cuts count these, so gaps weigh nothing
 * @param reserved how many of them each of the last two parts has
 */
public record Split(FileGroup group, long[] steps, int reserved) {
    private static final int LEAST_TRAINING_PATCHES = 4;
    private static final int LEAST_RESERVED_PATCHES = 2;
    private static final int MOST_STEPS_READ = 1_000_000;

    /** A longer history gains more from recent training data than from a still surer score. */
    private static final int MOST_RESERVED_PATCHES = 64;

    /** Leaves out the groups that are too short, and refuses if they all are. */
    public static List<Split> of(List<FileGroup> groups, Cadence cadence) {
        int least = Math.max(LEAST_RESERVED_PATCHES * cadence.patchSize(), cadence.horizon());
        int needed = LEAST_TRAINING_PATCHES * cadence.patchSize() + 2 * least;
        List<Split> splits = new ArrayList<>();
        int longest = 0;
        for (FileGroup group : groups) {
            long[] steps = group.series().values().stream()
                    .map(SteppedSeries::steps)
                    .max(Comparator.comparingInt(observed -> observed.length))
                    .orElse(new long[0]);
            longest = Math.max(longest, steps.length);
            if (steps.length >= needed) {
                int tenth = Math.min(steps.length / 10, MOST_RESERVED_PATCHES * cadence.patchSize());
                splits.add(new Split(group, steps, Math.max(least, tenth)));
            }
        }
        if (splits.isEmpty()) {
            throw new BadInputException("too little data to train: a series needs at least " + needed
                    + " steps with a value (" + (needed - 2 * least) + " to train on, " + least + " to validate and "
                    + least + " to hold back), and the longest has " + longest);
        }
        return splits;
    }

    /** Draws a split, with a chance in proportion to its training steps. */
    static Split pick(List<Split> splits, Dice dice) {
        return splits.get(
                dice.weighted(splits.stream().mapToDouble(Split::trainingCount).toArray()));
    }

    /** Steps in a week or, if a step is that long, in a year. */
    long cycle() {
        Interval interval = group.grid().interval();
        long week = Duration.ofDays(7).toMillis();
        return interval.meanMillis() < week ? Math.round((double) week / interval.meanMillis()) : interval.season();
    }

    /**
     * Whether a covariate takes two values in the steps to train on, or in the newest of them if they are very many.
     */
    public boolean teaches(String covariate) {
        long end = validationStart();
        return readCovariates(Math.max(steps[0], end - MOST_STEPS_READ), end).stream()
                .filter(one -> one.name().equals(covariate))
                .anyMatch(one -> Arrays.stream(one.values())
                                .filter(Double::isFinite)
                                .distinct()
                                .limit(2)
                                .count()
                        == 2);
    }

    /** The group's series in their order, less some at random if there are more than {@code most}. */
    List<SteppedSeries> drawSeries(int most, Dice dice) {
        List<SteppedSeries> kept = new ArrayList<>(group.series().values());
        while (kept.size() > most) {
            kept.remove(dice.between(0, kept.size() - 1));
        }
        return kept;
    }

    List<Covariate> readCovariates(long from, long to) {
        return group.covariates().read(List.copyOf(group.series().keySet()), from, to);
    }

    int trainingCount() {
        return steps.length - 2 * reserved;
    }

    public long validationStart() {
        return steps[trainingCount()];
    }

    public long heldBackStart() {
        return steps[steps.length - reserved];
    }

    public long end() {
        return steps[steps.length - 1] + 1;
    }
}
