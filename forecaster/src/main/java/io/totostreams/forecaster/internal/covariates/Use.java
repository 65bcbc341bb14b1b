package io.totostreams.forecaster.internal.covariates;

import java.util.Locale;

/** What a forecast did with a covariate. */
public enum Use {
    /** The checkpoint was tuned with it, and read it as a variate. */
    LEARNED,
    REGRESSION,
    /** It is an event that is to come, and that the context has never seen. It has no effect. */
    NO_PRECEDENT,
    /** Its sender said what it will do. */
    ASSUMED,
    /** It had no value in the context, or none in the horizon. */
    MISSING;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
