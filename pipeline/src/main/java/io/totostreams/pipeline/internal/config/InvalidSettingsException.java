package io.totostreams.pipeline.internal.config;

import io.totostreams.model.BadInputException;
import java.util.Collection;
import java.util.List;

/** Every fault that was found in some settings, so that their user can mend them all at once. */
public final class InvalidSettingsException extends BadInputException {
    private static final long serialVersionUID = 1L;

    private final String[] faults;

    private InvalidSettingsException(Collection<String> faults) {
        super(String.join("; ", faults));
        this.faults = faults.toArray(String[]::new);
    }

    public static void throwIfAny(Collection<String> faults) {
        if (!faults.isEmpty()) {
            throw new InvalidSettingsException(faults);
        }
    }

    /** A sentence for each. */
    public List<String> faults() {
        return List.of(faults);
    }
}
