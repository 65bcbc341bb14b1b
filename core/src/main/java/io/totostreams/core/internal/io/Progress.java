package io.totostreams.core.internal.io;

import java.time.Duration;
import java.util.Locale;

/** Shows how far long work has come, on standard error: in place on a terminal, and a line now and then in a log. */
public final class Progress implements AutoCloseable {
    private static final boolean TERMINAL = Boolean.getBoolean("toto.terminal");
    private static final long QUIET_START = Duration.ofSeconds(2).toNanos();
    private static final long PERIOD =
            Duration.ofMillis(TERMINAL ? 200 : 10_000).toNanos();
    private static final int BAR_WIDTH = 16;
    private static final String CLEAR_LINE = "\r\033[K";

    private final String task;
    private final long total;
    private long advanced;
    private long nextReport = System.nanoTime() + QUIET_START;

    /** A run that was resumed starts part of the way, so its pace is taken from its first report on. */
    private long firstDone = -1;

    private long firstNanos;

    public Progress(String task, long total) {
        this.task = task;
        this.total = total;
    }

    /** For one more piece of work. It throws {@link Interrupts.Stopped} if the command has been asked to stop. */
    public void advance() {
        Interrupts.check();
        report(++advanced);
    }

    public void report(long done) {
        report(done, "");
    }

    public void report(long reached, String detail) {
        long now = System.nanoTime();
        long done = Math.min(reached, total);
        if (firstDone < 0) {
            firstDone = done;
            firstNanos = now;
        }
        if (now - nextReport < 0 || done <= 0) {
            return;
        }
        nextReport = now + PERIOD;
        long secondsLeft = (long) ((now - firstNanos) / 1e9 * (total - done) / Math.max(1, done - firstDone));
        String line = String.format(
                Locale.ROOT,
                "%s: %,d of %,d (%d%%)%s%s",
                task,
                done,
                total,
                100 * done / total,
                // Start-up would swamp an early estimate.
                done - firstDone <= total / 20
                        ? ""
                        : String.format(Locale.ROOT, ", %d:%02d left", secondsLeft / 60, secondsLeft % 60),
                detail.isEmpty() ? "" : ", " + detail);
        System.err.print(TERMINAL ? CLEAR_LINE + bar(done) + line : line + "\n");
    }

    private String bar(long done) {
        int filled = (int) (BAR_WIDTH * done / total);
        return "[" + "=".repeat(filled) + " ".repeat(BAR_WIDTH - filled) + "] ";
    }

    @Override
    public void close() {
        if (TERMINAL) {
            System.err.print(CLEAR_LINE);
        }
    }
}
