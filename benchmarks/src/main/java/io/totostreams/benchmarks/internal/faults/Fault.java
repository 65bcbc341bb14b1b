package io.totostreams.benchmarks.internal.faults;

import java.util.Locale;

/** What the soak does to a running cluster. */
enum Fault {
    /** The instance stays dead until the other has taken over. */
    KILL,
    KILL_AND_RESTART,
    PAUSE,
    LOST_STATE,
    CORRUPT_STATE,
    BROKER_RESTART,
    BROKER_PAUSE,
    TOPIC_DELETED,
    TOPIC_REPLACED,
    MODEL_SWAP,

    /** More live series than the model can forecast, beside the old data that is compared. */
    OVERLOAD;

    String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
}
