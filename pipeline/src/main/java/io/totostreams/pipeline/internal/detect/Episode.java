package io.totostreams.pipeline.internal.detect;

/** An anomaly that is under way. It is plain data, changed in place. */
final class Episode {
    final long firstStep;
    final Shape shape;
    /** Whether it began before the series had like days. */
    final boolean early;

    /** Whether the user hears of it. One that the job's settings pass over must still not be learned as normal. */
    boolean announced;
    /** Whether the recent level stands still, as it does once the series has jumped far enough to page. */
    boolean held;

    /** Whether it has been an outage at some step. Like days leave its steps out while it lasts. */
    boolean outage;
    /** The steps in a row at which the series was far enough out to page. */
    int farSteps;
    /** The steps in a row at which it was normal. */
    int calmSteps;
    /** The step from which it has held one moderate level. */
    long steadyFrom;
    /** That level, as {@link DetectorState#level} has it: its mean since then, and its latest. */
    double steadyLevel;

    double latestLevel;

    Episode(long firstStep, Shape shape, boolean early) {
        this.early = early;
        this.firstStep = firstStep;
        this.shape = shape;
        this.steadyFrom = firstStep;
    }
}
