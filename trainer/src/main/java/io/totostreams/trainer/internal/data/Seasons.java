package io.totostreams.trainer.internal.data;

import io.totostreams.core.internal.stats.Stats;
import java.util.Arrays;
import java.util.List;

/** Daily and weekly patterns for one group, whose series share a calendar. Each is about unit-sized. */
final class Seasons {
    private static final int[] STEPS_PER_DAY = {24, 48, 96, 144, 288, 1440, 7, 12};
    private static final double[] WEIGHTS = {32, 14, 6, 6, 22, 3, 4, 2, 11};
    private static final List<Integer> TIMER_PERIODS = List.of(2, 3, 4, 5, 6, 10, 12, 12, 12, 15, 24, 30, 36, 60, 72);
    private static final int WEEK = 7;

    private final Dice dice;
    private final int length;
    private final int period;
    private final int offset;

    Seasons(Dice dice, int length) {
        this.dice = dice;
        this.length = length;
        int choice = dice.weighted(WEIGHTS);
        this.period = choice < STEPS_PER_DAY.length ? STEPS_PER_DAY[choice] : (int) dice.logUniform(4, 500);
        this.offset = dice.between(0, WEEK * period);
    }

    int period() {
        return period;
    }

    /** A daily shape that swells, fades and changes slowly, and that may differ at weekends. */
    double[] daily() {
        double[] weekday = profile();
        double[] variation = profile();
        double[][] week = dice.chance(period >= 24 ? 0.6 : 0.1) ? week(weekday) : new double[][] {weekday};
        double[] swell = Signals.drift(dice, length, period * dice.logUniform(0.5, 15));
        double[] change = Signals.drift(dice, length, period * dice.logUniform(1, 40));
        double swelling = dice.logUniform(0.02, 0.4);
        double changing = dice.logUniform(0.02, 0.5);
        double holidays = dice.chance(0.3) ? 0.03 : 0;
        double[] values = new double[length];
        double[] today = weekday;
        for (int t = 0; t < length; t++) {
            int phase = (t + offset) % period;
            if (phase == 0 || t == 0) {
                today = week[dice.chance(holidays) ? week.length - 1 : (t + offset) / period % week.length];
            }
            values[t] = today[phase] * Math.exp(swelling * swell[t]) + changing * change[t] * variation[phase];
        }
        return dice.chance(0.4) ? Signals.smooth(values, period * dice.uniform(0.005, 0.06)) : values;
    }

    /**
     * Departures from the usual day that come again the next day, and fade: what a price or a demand does after a
     * change of weather.
     */
    double[] echoes() {
        double memory = Math.max(0.3, period * dice.logUniform(0.03, 0.6));
        double[] values = Signals.wander(dice, length, memory, dice.chance(0.5));
        values = dice.chance(0.5) ? Signals.smooth(values, memory * dice.uniform(0.1, 0.6)) : values;
        double daily = dice.uniform(0.1, 0.85);
        double weekly = dice.chance(0.4) ? dice.uniform(0.2, 0.9) * (1 - daily) : 0;
        for (int t = period; t < length; t++) {
            values[t] += daily * values[t - period] + (t < WEEK * period ? 0 : weekly * values[t - WEEK * period]);
        }
        return Signals.standardise(values);
    }

    /** The same day again and again. */
    double[] steady() {
        double[] day = profile();
        if (dice.chance(0.4)) {
            Arrays.setAll(day, phase -> Math.sqrt(2) * Math.sin(2 * Math.PI * phase / period));
        }
        return Stats.map(length, t -> day[(t + offset) % period]);
    }

    /** Makes a signal larger at some times of day than at others. */
    double[] byTimeOfDay(double[] signal) {
        double[] size = Signals.standardise(profile());
        double strength = dice.uniform(0.2, 0.9);
        Arrays.setAll(signal, t -> signal[t] * Math.exp(strength * Math.min(2.5, size[(t + offset) % period])));
        return signal;
    }

    /** Something on a timer, such as an hourly job. */
    double[] timer() {
        int every = dice.chance(0.8) ? dice.oneOf(TIMER_PERIODS) : dice.between(2, 100);
        double[] shape = new double[every];
        if (dice.chance(0.5)) {
            Arrays.setAll(shape, phase -> dice.normal());
        } else {
            shape[dice.between(0, every - 1)] = 3;
        }
        double unevenness = dice.logUniform(0.01, 0.4);
        return Stats.map(length, t -> shape[t % every] * (1 + unevenness * dice.normal()));
    }

    private double[][] week(double[] weekday) {
        double[] weekend = new double[period];
        double otherness = dice.uniform(0, 0.7);
        Signals.add(weekend, 1 - otherness, weekday);
        Signals.add(weekend, otherness, profile());
        double weekendSize = dice.chance(0.8) ? dice.uniform(0.05, 1) : dice.uniform(1, 1.5);
        double dayToDay = dice.logUniform(0.01, 0.2);
        double[][] week = new double[WEEK][period];
        int daysOff = dice.chance(0.85) ? 2 : 1;
        for (int day = 0; day < WEEK; day++) {
            boolean off = day >= WEEK - daysOff;
            double size = (off ? weekendSize : 1) * Math.exp((off ? 2 : 1) * dayToDay * dice.normal());
            Signals.add(week[day], size, off ? weekend : weekday);
            Signals.add(week[day], (off ? 1.5 : 0.5) * dayToDay * dice.normal(), profile());
        }
        return week;
    }

    /** One day's shape, starting near its lowest point, which is 0: a quiet night that days can be joined at. */
    private double[] profile() {
        double[] shape = new double[period];
        switch (dice.weighted(45, 35, 12, 8)) {
            case 0 -> addHarmonics(shape);
            case 1 -> addPeaks(shape, 0.03, 0.2, dice.between(2, 4));
            case 2 -> addOfficeHours(shape);
            default -> addPeaks(shape, 0.002, 0.03, dice.between(1, 3));
        }
        Signals.standardise(shape);
        if (dice.chance(0.25)) {
            double roughness = dice.logUniform(0.02, 0.3);
            Arrays.setAll(shape, phase -> shape[phase] + roughness * dice.normal());
        }
        int lowest = Stats.placeOfHighest(0, period, phase -> -shape[phase]);
        return Stats.map(period, phase -> shape[(lowest + phase) % period] - shape[lowest]);
    }

    private void addHarmonics(double[] shape) {
        double falloff = dice.uniform(0.7, 2.5);
        for (int harmonic = Math.min(period / 2, dice.between(1, 10)); harmonic >= 1; harmonic--) {
            double size = (harmonic == 1 ? dice.uniform(0.5, 1.5) : dice.normal()) / Math.pow(harmonic, falloff);
            double shift = dice.uniform(0, 2 * Math.PI);
            for (int phase = 0; phase < period; phase++) {
                shape[phase] += size * Math.sin(2 * Math.PI * harmonic * phase / period + shift);
            }
        }
    }

    private void addPeaks(double[] shape, double narrowest, double widest, int peaks) {
        for (int peak = 0; peak < peaks; peak++) {
            double centre = Math.rint(period * dice.uniform(0.2, 0.8));
            double width = period * dice.logUniform(narrowest, widest);
            double height = dice.uniform(0.3, 1);
            for (int phase = 0; phase < period; phase++) {
                double distance = (phase - centre) / width;
                shape[phase] += height * Math.exp(-distance * distance / 2);
            }
        }
    }

    private void addOfficeHours(double[] shape) {
        double opens = period * dice.uniform(0.1, 0.4);
        double closes = period * dice.uniform(0.5, 0.92);
        double ramp = period * dice.logUniform(0.002, 0.08);
        double tilt = dice.uniform(-0.8, 0.8) / period;
        for (int phase = 0; phase < period; phase++) {
            double open = Math.tanh((phase - opens) / ramp) - Math.tanh((phase - closes) / ramp);
            shape[phase] += open * (1 + tilt * (phase - opens));
        }
    }
}
