package io.totostreams.pipeline.internal.alert;

/** What the {@link BreachRule} remembers of one series. It is plain data, changed in place. */
public final class BreachState {
    /**
     * When the evidence for an open breach runs out: the end of the last forecast, or of the outlook that raised it.
     */
    public long horizonEndMillis;

    /** The forecasts in a row that have been well clear of the threshold. */
    public int clearForecasts;

    /**
     * When a value last passed the threshold, or a forecast did at half the probability. Once the last forecast has run
     * out, the time up to which the series is known to have been silent.
     */
    public long crossedMillis;

    /** That of the last outlook. Most forecasts bring none, and must not resolve what it raised. */
    public double outlookExcess = Double.NEGATIVE_INFINITY;

    /** That of the last forecast and outlook, at half the probability. None while only values hold a breach open. */
    public Reach reach = Reach.NONE;

    /** The steps in a row that have looked like a fix. */
    public int fixedSteps;

    public double lastValue = Double.NaN;
}
