package io.totostreams.cli.internal.bench;

import io.totostreams.core.internal.io.Interrupts;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** One of our programs in a process of its own, with this one's JVM options. */
public final class JavaProcess implements AutoCloseable {
    public static final String PRODUCT = "io.totostreams.cli.Main";

    private final Process process;

    /** The words are any further JVM options, the main class and its arguments. */
    public JavaProcess(List<String> words, ProcessBuilder.Redirect log) throws IOException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
        command.addAll(List.of("-cp", System.getProperty("java.class.path")));
        command.addAll(words);
        process = new ProcessBuilder(command)
                .redirectOutput(log)
                .redirectError(log)
                .start();
    }

    public long pid() {
        return process.pid();
    }

    /** On all its threads. NaN where the system does not tell. */
    double processorSeconds() {
        return process.info()
                .totalCpuDuration()
                .map(time -> time.toNanos() / 1e9)
                .orElse(Double.NaN);
    }

    public boolean isAlive() {
        return process.isAlive();
    }

    public int exitCode() {
        return process.exitValue();
    }

    public void requireAlive() {
        Interrupts.check();
        if (!process.isAlive()) {
            throw new IllegalStateException("process " + pid() + " ended with exit code " + process.exitValue());
        }
    }

    public void kill() {
        process.destroyForcibly().onExit().join();
    }

    @Override
    public void close() {
        process.destroy();
        process.onExit().join();
    }
}
