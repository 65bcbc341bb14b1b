package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.totostreams.cli.internal.commands.TotoStreams;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.awaitility.Awaitility;

/** One run of the launcher, as a user would start it. */
final class Product implements AutoCloseable {
    /** While you work on a test, {@code -Dpatience=30} makes it fail sooner. */
    static final Duration PATIENCE = Duration.ofSeconds(Long.getLong("patience", 180));

    /** Kept after the run, to show why a test failed. */
    private static final Path LOGS = Path.of("target/logs").toAbsolutePath();

    static {
        // Most waits read a whole topic at each look, which takes the processor from what is being waited for.
        Awaitility.setDefaultPollInterval(Duration.ofMillis(300));
        Awaitility.setDefaultPollDelay(Duration.ZERO);
        // Classes run side by side, so another thread's failure may be another test's.
        Awaitility.doNotCatchUncaughtExceptionsByDefault();
    }

    private final Process process;
    private final Path out;
    private final Path err;

    /** Splits the command at spaces. */
    Product(Path folder, String command) {
        this(folder, command, "");
    }

    Product(Path folder, String command, String javaOptions) {
        this(folder, command, javaOptions, Map.of());
    }

    Product(Path folder, String command, String javaOptions, Map<String, String> environment) {
        List<String> words = new ArrayList<>(
                List.of(Path.of("../toto-streams").toAbsolutePath().toString()));
        words.addAll(List.of(command.split(" ")));
        try {
            out = Files.createTempFile(Files.createDirectories(LOGS), words.get(1), ".out");
            err = Path.of(out.toString().replace(".out", ".err"));
            ProcessBuilder builder = new ProcessBuilder(words);
            builder.environment().putAll(environment);
            builder.environment().merge("JAVA_OPTS", javaOptions, (ours, more) -> ours + " " + more);
            process = builder.directory(folder.toFile())
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Runs a command that must succeed, and returns what it printed. It runs in this process, where its classes are
     * loaded already. Words that name a file in the folder, or an output, are given their whole path.
     */
    static List<String> output(Path folder, String command) {
        return runHere(folder, command, 0);
    }

    /** The same for a command that must be refused. Returns its errors. */
    static List<String> refusal(Path folder, String command) {
        return runHere(folder, command, 2);
    }

    private static List<String> runHere(Path folder, String command, int exitCode) {
        String[] words = command.split(" ");
        for (int i = 1; i < words.length; i++) {
            if (Files.exists(folder.resolve(words[i]))
                    || Set.of("--out", "--forecasts").contains(words[i - 1])) {
                words[i] = folder.resolve(words[i]).toString();
            }
        }
        StringWriter out = new StringWriter();
        StringWriter err = new StringWriter();
        assertThat(TotoStreams.execute(new PrintWriter(out), new PrintWriter(err), words))
                .as(err::toString)
                .isEqualTo(exitCode);
        return (exitCode == 0 ? out : err).toString().lines().toList();
    }

    /** Waits for the pattern in either output, and returns its first group. */
    String awaitText(String regex) {
        Pattern pattern = Pattern.compile(regex);
        await().atMost(PATIENCE).until(() -> pattern.matcher(out() + err()).find() || !process.isAlive());
        Matcher found = pattern.matcher(out() + err());
        assertThat(found.find()).as(this::err).isTrue();
        return found.group(1);
    }

    int exitCode() {
        return process.onExit()
                .orTimeout(PATIENCE.toSeconds(), TimeUnit.SECONDS)
                .join()
                .exitValue();
    }

    /** Sends SIGTERM, which the product treats like Ctrl-C. */
    int stop() {
        process.destroy();
        return exitCode();
    }

    /** Such as STOP and CONT, which pause it and let it go on. */
    void signal(String name) throws IOException {
        assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                        .start()
                        .onExit()
                        .join()
                        .exitValue())
                .isZero();
    }

    String out() {
        return read(out);
    }

    String err() {
        return read(err);
    }

    /** Sends SIGKILL. */
    @Override
    public void close() {
        process.destroyForcibly();
        exitCode();
    }

    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
