package io.totostreams.trainer.internal.data;

import java.util.Arrays;

/** Building blocks of synthetic series that have no season. Each is about unit-sized. */
final class Signals {
    private Signals() {}

    /** A stationary AR(1) process that forgets over {@code memory} steps. */
    static double[] wander(Dice dice, int length, double memory, boolean heavyTailed) {
        double keep = Math.exp(-1 / memory);
        double shock = Math.sqrt(1 - keep * keep);
        double[] values = new double[length];
        double value = dice.normal();
        for (int t = 0; t < length; t++) {
            value = keep * value + shock * (heavyTailed ? dice.heavyTailed() : dice.normal());
            values[t] = value;
        }
        return values;
    }

    /** Wandering without the jitter, like weather. */
    static double[] drift(Dice dice, int length, double memory) {
        return standardise(smooth(wander(dice, length, memory, false), memory * dice.uniform(0.05, 0.6)));
    }

    /** A line whose slope changes now and then. */
    static double[] trend(Dice dice, int length) {
        double turns = dice.chance(0.5) ? 0 : dice.logUniform(0.5, 6) / length;
        double[] values = new double[length];
        double slope = dice.normal();
        for (int t = 1; t < length; t++) {
            slope = dice.chance(turns) ? 0.5 * slope + dice.normal() : slope;
            values[t] = values[t - 1] + 3 * slope / length;
        }
        return values;
    }

    /** Level shifts, which either last or go back to a usual level. */
    static double[] shifts(Dice dice, int length) {
        double rate = dice.logUniform(1, 20) / length;
        double recovery = dice.chance(0.5) ? 0 : 1 / dice.logUniform(4, 200);
        double[] values = new double[length];
        double level = 0;
        for (int t = 0; t < length; t++) {
            if (dice.chance(rate)) {
                level += dice.normal();
            } else if (dice.chance(recovery)) {
                level = 0;
            }
            values[t] = level;
        }
        return values;
    }

    /** Spikes that die away and may set each other off. */
    static double[] spikes(Dice dice, int length) {
        double rate = dice.logUniform(0.001, 0.05);
        double keep = dice.chance(0.5) ? 0 : dice.uniform(0.2, 0.93);
        double contagion = dice.chance(0.5) ? 0 : dice.uniform(0, 0.04);
        double spread = dice.uniform(0.1, 1.1);
        double upward = dice.chance(0.7) ? 1 : dice.uniform(0, 1);
        double[] values = new double[length];
        double value = 0;
        double excitement = 0;
        for (int t = 0; t < length; t++) {
            value *= keep;
            excitement *= 0.95;
            if (dice.chance(rate + excitement)) {
                value += (dice.chance(upward) ? 1 : -1) * Math.exp(spread * dice.normal());
                excitement += contagion;
            }
            values[t] = value;
        }
        return values;
    }

    /** Noise that may be correlated, heavy-tailed, and calm or rough by turns. */
    static double[] noise(Dice dice, int length) {
        double memory = dice.chance(0.5) ? 0.1 : dice.logUniform(0.5, 8);
        double[] values = wander(dice, length, memory, dice.chance(0.4));
        if (dice.chance(0.35)) {
            double[] volatility = wander(dice, length, dice.logUniform(15, 400), false);
            double strength = dice.uniform(0.2, 0.8);
            Arrays.setAll(values, t -> values[t] * Math.exp(strength * volatility[t]));
        }
        return values;
    }

    /** A ramp that drops at a limit, like a disk between clean-ups or a heap between collections. */
    static double[] sawtooth(Dice dice, int length) {
        double rise = 1 / dice.logUniform(8, 700);
        double unevenness = dice.logUniform(0.02, 2);
        double[] values = new double[length];
        double value = dice.uniform(0, 1);
        for (int t = 0; t < length; t++) {
            value = value > 1 ? 0 : value + rise * (1 + unevenness * dice.normal());
            values[t] = 3 * value;
        }
        return values;
    }

    /** A switch between two or three states, like a job that runs now and then. */
    static double[] states(Dice dice, int length) {
        double[] levels = {0, 3, dice.uniform(-2, 5)};
        double[] stays = {dice.logUniform(3, 400), dice.logUniform(1, 150), dice.logUniform(1, 150)};
        int count = dice.between(2, levels.length);
        double regularity = dice.chance(0.5) ? 0.7 : dice.logUniform(0.02, 0.3);
        double[] values = new double[length];
        int state = 0;
        for (int t = 0; t < length; state = (state + 1) % count) {
            int end = Math.min(length, t + 1 + (int) (stays[state] * Math.exp(regularity * dice.normal())));
            Arrays.fill(values, t, end, levels[state]);
            t = end;
        }
        return values;
    }

    /** A damped oscillation that noise keeps going, so that its phase wanders. */
    static double[] oscillation(Dice dice, int length) {
        double period = dice.logUniform(3, 200);
        double keep = Math.exp(-1 / (period * dice.logUniform(0.3, 30)));
        double turn = 2 * keep * Math.cos(2 * Math.PI / period);
        double[] values = new double[length];
        for (int t = 2; t < length; t++) {
            values[t] = turn * values[t - 1] - keep * keep * values[t - 2] + dice.normal();
        }
        return standardise(values);
    }

    static double[] smooth(double[] values, double memory) {
        double keep = Math.exp(-1 / memory);
        double[] smoothed = values.clone();
        for (int t = 1; t < values.length; t++) {
            smoothed[t] = keep * smoothed[t - 1] + (1 - keep) * values[t];
        }
        return smoothed;
    }

    /** Shifts and scales in place to mean 0 and deviation 1, ignoring NaN. */
    static double[] standardise(double[] values) {
        double sum = 0;
        int count = 0;
        for (double value : values) {
            sum += Double.isNaN(value) ? 0 : value;
            count += Double.isNaN(value) ? 0 : 1;
        }
        double mean = sum / Math.max(1, count);
        double squares = 0;
        for (double value : values) {
            squares += Double.isNaN(value) ? 0 : (value - mean) * (value - mean);
        }
        double deviation = squares > 0 ? Math.sqrt(squares / count) : 1;
        Arrays.setAll(values, t -> (values[t] - mean) / deviation);
        return values;
    }

    /** Adds {@code weight · signal} to {@code sum}. */
    static void add(double[] sum, double weight, double[] signal) {
        for (int t = 0; t < sum.length; t++) {
            sum[t] += weight * signal[t];
        }
    }
}
