package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.io.Interrupts;
import java.io.IOException;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.Arrays;
import java.util.Locale;

/** Measures a service whose input has stopped: how fast its page answers, and what it costs to do nothing. */
final class AtRest {
    private static final Duration SETTLING = Duration.ofSeconds(20);
    private static final Duration WATCHED = Duration.ofSeconds(20);
    private static final int REQUESTS = 5;

    private AtRest() {}

    static void print(ServiceProcess service, PrintWriter out) throws IOException {
        // The last steps close only after a silence, which is still work.
        long closed;
        do {
            closed = service.status().path("closedSteps").asLong();
            Interrupts.sleep(SETTLING);
        } while (service.status().path("closedSteps").asLong() > closed);
        double before = service.process().processorSeconds();
        Interrupts.sleep(WATCHED);
        out.printf(
                Locale.ROOT,
                "  idle afterwards: %.1f%% of a core%n",
                100 * (service.process().processorSeconds() - before) / WATCHED.toSeconds());
        double[] seconds = new double[REQUESTS];
        for (int i = 0; i < REQUESTS; i++) {
            seconds[i] = service.secondsToAnswer("/api/overview");
        }
        Arrays.sort(seconds);
        out.printf(
                Locale.ROOT,
                "  the overview answers in %.2f s (%.2f to %.2f)%n",
                seconds[REQUESTS / 2],
                seconds[0],
                seconds[REQUESTS - 1]);
    }
}
