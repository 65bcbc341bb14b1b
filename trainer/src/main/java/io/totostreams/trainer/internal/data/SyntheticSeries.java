package io.totostreams.trainer.internal.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Made-up metrics: seasons, trends, shifts, spikes and noise, seen as a level, a rate, a count or a gauge. */
final class SyntheticSeries {
    private final Dice dice;
    private final int length;
    private final Seasons seasons;
    private final boolean seasonal;

    private SyntheticSeries(Dice dice, int length) {
        this.dice = dice;
        this.length = length;
        this.seasons = new Seasons(dice, length);
        this.seasonal = dice.chance(0.75);
    }

    /** Series on one calendar that share a driver to varying degrees; some may see it a patch before the others. */
    static List<double[]> group(Dice dice, int size, int length, int patchSize) {
        SyntheticSeries source = new SyntheticSeries(dice, length + patchSize);
        if (size == 1) {
            return List.of(Arrays.copyOf(source.lone(), length));
        }
        double[] common = source.driver();
        boolean hasLeaders = dice.chance(0.3);
        List<double[]> group = new ArrayList<>();
        for (int member = 0; member < size; member++) {
            double[] driver = member == 0 ? common.clone() : source.relative(common);
            int lead = hasLeaders && member > 0 && dice.chance(0.7) ? patchSize : 0;
            group.add(Arrays.copyOfRange(source.observe(driver), lead, lead + length));
        }
        return group;
    }

    /** A unit-sized daily pattern, to lay under a real series' noise. */
    static double[] cycle(Dice dice, int length) {
        return Signals.standardise(new Seasons(dice, length).daily());
    }

    private double[] lone() {
        if (dice.chance(0.08)) {
            return plain();
        }
        double[] values = observe(driver());
        if (dice.chance(0.1)) {
            changeRegime(values);
        }
        return values;
    }

    /** A pattern that never changes, or none, under even noise. Without these the model always expects a surprise. */
    private double[] plain() {
        double[] values = Signals.wander(dice, length, 0.01, false);
        Signals.add(values, seasonal ? dice.logUniform(0.5, 60) : 0, seasons.steady());
        Signals.add(values, dice.chance(0.3) ? dice.logUniform(0.3, 30) : 0, Signals.trend(dice, length));
        return values;
    }

    /** After a release or a migration, a series has another level, another size, and often another character. */
    private void changeRegime(double[] values) {
        Signals.standardise(values);
        double[] other = dice.chance(0.5) ? values.clone() : Signals.standardise(observe(driver()));
        double size = Math.exp(0.8 * dice.normal());
        double level = 3 * dice.normal();
        int start = dice.between(1, length - 1);
        int end = dice.chance(0.6) ? length : dice.between(start, length);
        for (int t = start; t < end; t++) {
            values[t] = level + size * other[t];
        }
    }

    /** What is really going on, before noise. */
    private double[] driver() {
        double[] sum = new double[length];
        if (seasonal) {
            Signals.add(sum, 1, seasons.daily());
            if (dice.chance(0.5)) {
                double[] echoes = seasons.echoes();
                Signals.add(sum, dice.logUniform(0.08, 0.9), dice.chance(0.4) ? seasons.byTimeOfDay(echoes) : echoes);
            }
        }
        double size = seasonal ? 1 : 2;
        if (dice.chance(0.8)) {
            double memory = seasonal ? seasons.period() * dice.logUniform(0.1, 20) : dice.logUniform(3, 2000);
            double[] level = dice.chance(0.5)
                    ? Signals.drift(dice, length, memory)
                    : Signals.wander(dice, length, memory, dice.chance(0.4));
            Signals.add(sum, size * dice.logUniform(0.05, 1.5), level);
        }
        if (dice.chance(0.4)) {
            Signals.add(sum, dice.logUniform(0.05, 0.8), Signals.wander(dice, length, dice.logUniform(2, 50), true));
        }
        addOddities(sum, size);
        return Signals.standardise(sum);
    }

    private void addOddities(double[] sum, double size) {
        if (dice.chance(0.2)) {
            Signals.add(sum, dice.logUniform(0.1, 10), Signals.trend(dice, length));
        }
        if (dice.chance(0.25)) {
            Signals.add(sum, size * dice.logUniform(0.2, 3), Signals.shifts(dice, length));
        }
        if (dice.chance(seasons.period() > 48 || !seasonal ? 0.25 : 0.04)) {
            Signals.add(sum, dice.logUniform(0.05, 1.5), seasons.timer());
        }
        if (!seasonal && dice.chance(0.12)) {
            Signals.add(sum, dice.logUniform(1, 20), Signals.sawtooth(dice, length));
        }
        if (dice.chance(seasonal ? 0.03 : 0.15)) {
            Signals.add(sum, size * dice.logUniform(0.2, 4), Signals.states(dice, length));
        }
        if (dice.chance(seasonal ? 0.03 : 0.12)) {
            Signals.add(sum, size * dice.logUniform(0.2, 3), Signals.oscillation(dice, length));
        }
    }

    private double[] relative(double[] common) {
        double shared = dice.chance(0.2) ? 0 : dice.uniform(0.5, 1);
        double[] sum = new double[length];
        Signals.add(sum, dice.chance(0.8) ? shared : -shared, common);
        Signals.add(sum, 1 - shared, driver());
        return Signals.standardise(sum);
    }

    /** How a collector would see the driver. */
    private double[] observe(double[] driver) {
        double noisiness = dice.chance(0.2) ? dice.logUniform(0.7, 5) : dice.logUniform(0.015, 0.7);
        double[] noise = new double[length];
        Signals.add(noise, noisiness, Signals.noise(dice, length));
        if (dice.chance(0.35)) {
            Signals.add(noise, Math.max(noisiness, 0.2) * dice.logUniform(1.5, 12), Signals.spikes(dice, length));
        }
        double[] values = driver.clone();
        Signals.add(values, 1, seasonal && dice.chance(0.3) ? seasons.byTimeOfDay(noise) : noise);
        double steepness = dice.logUniform(0.1, 1.2) / Math.hypot(1, noisiness);
        switch (dice.weighted(42, 22, 14, 8, 8, 3, 3)) {
            case 1 -> Arrays.setAll(values, t -> grow(steepness * values[t]));
            case 2 -> count(values, steepness);
            case 3 -> clip(values, dice.uniform(-1.5, 1.5), Double.POSITIVE_INFINITY);
            case 4 -> round(values, dice.logUniform(0.2, 3));
            case 5 -> clip(values, Double.NEGATIVE_INFINITY, dice.uniform(-0.5, 1.5));
            case 6 -> accumulate(values, steepness);
            default -> {}
        }
        if (dice.chance(0.05)) {
            freeze(values);
        }
        return values;
    }

    /** Exponential, but linear at the far end so that one spike does not flatten all else. */
    private static double grow(double x) {
        return x < 3 ? Math.exp(x) : Math.exp(3) * (x - 2);
    }

    private void count(double[] values, double steepness) {
        double rate = dice.logUniform(0.05, 300);
        Arrays.setAll(values, t -> dice.poisson(rate * grow(steepness * values[t])));
    }

    private static void clip(double[] values, double low, double high) {
        Arrays.setAll(values, t -> Math.max(low, Math.min(high, values[t])));
    }

    private static void round(double[] values, double unit) {
        Arrays.setAll(values, t -> Math.rint(values[t] / unit));
    }

    /** A counter. */
    private static void accumulate(double[] values, double steepness) {
        Arrays.setAll(values, t -> (t == 0 ? 0 : values[t - 1]) + grow(steepness * values[t]));
    }

    /** Flat stretches, as when a sensor sticks. */
    private void freeze(double[] values) {
        for (int stretch = dice.between(1, 6); stretch > 0; stretch--) {
            int start = dice.between(0, length - 1);
            Arrays.fill(values, start, Math.min(length, start + (int) dice.logUniform(5, 400)), values[start]);
        }
    }
}
