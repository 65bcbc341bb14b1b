package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import java.time.Duration;

/** Sends one-minute steps of the {@link Workload} as fast as the service closes them, a few steps ahead of it. */
final class Feed {
    /** A step closes when the next but one arrives. */
    private static final int STEPS_TO_CLOSE = 2;

    private final BenchCluster bed;
    private final int series;
    private final long firstStep;
    private final int leadSteps;
    private int sent;

    Feed(BenchCluster bed, int series, long firstStep, int leadSteps) {
        this.bed = bed;
        this.series = series;
        this.firstStep = firstStep;
        this.leadSteps = leadSteps;
    }

    /** Counts from the first step, and returns once every series has closed this many. */
    void untilClosed(ServiceProcess service, int steps) {
        untilClosed(service, steps, steps);
    }

    /** It may run ahead towards {@code lastStep}, so that a timed stretch does not end with an idle service. */
    void untilClosed(ServiceProcess service, double steps, int lastStep) {
        try (Progress progress = new Progress("streaming", (long) (series * steps))) {
            for (long closed = bed.stepsCommitted(); closed < series * steps; closed = bed.stepsCommitted()) {
                service.process().requireAlive();
                if (sent < lastStep + STEPS_TO_CLOSE && (long) (sent - leadSteps) * series < closed) {
                    sendStep();
                } else {
                    Interrupts.sleep(Duration.ofMillis(100));
                }
                progress.report(closed);
            }
        }
    }

    void sendStep() {
        long step = firstStep + sent++;
        for (int i = 0; i < series; i++) {
            bed.producer().send(Workload.id(i), step * Workload.STEP_MILLIS, Workload.value(i, step));
        }
    }
}
