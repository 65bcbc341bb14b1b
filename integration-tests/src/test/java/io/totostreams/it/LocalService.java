package io.totostreams.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.streams.internal.service.Service;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** The service inside the test's own JVM, for when its process is not the point. That saves seconds of loading. */
final class LocalService implements AutoCloseable {
    /** All that this JVM has logged, for every service in it. */
    private static final ByteArrayOutputStream LOG = new ByteArrayOutputStream();

    static {
        PrintStream console = System.err;
        System.setErr(new PrintStream(console, true, UTF_8) {
            @Override
            public void println(String line) {
                LOG.writeBytes((line + "\n").getBytes(UTF_8));
                console.println(line);
            }
        });
    }

    private final Service service;

    /**
     * Takes the {@code --config} and {@code --set} options of {@code run}, with paths from the folder. Returns once it
     * is ready.
     */
    LocalService(Path folder, String options) throws IOException {
        SettingsTree tree = new SettingsTree(Map.of());
        String[] words = options.strip().split(" ");
        for (int i = 0; i < words.length; i += 2) {
            if (words[i].equals("--config")) {
                tree.load(Files.readString(folder.resolve(words[i + 1])), words[i + 1]);
            } else {
                tree.set(words[i + 1]);
            }
        }
        tree.set("kafka.state.dir=" + folder.resolve(Settings.of(tree).kafka().get("state.dir")));
        service = Service.start(Settings.of(tree));
        awaitText("health/ready", "RUNNING");
    }

    String page() {
        return service.page().toString();
    }

    String get(String route) throws IOException {
        return Estate.get(page() + route);
    }

    HttpResponse<String> post(String route, byte[] body, String... headers) {
        return Estate.post(page() + route, body, headers);
    }

    /** Waits for the pattern in what a route gives. */
    void awaitText(String route, String regex) {
        await().atMost(Product.PATIENCE)
                .ignoreExceptionsInstanceOf(IOException.class)
                .untilAsserted(() -> {
                    service.throwIfFailed();
                    assertThat(get(route)).containsPattern(regex);
                });
    }

    /** The pattern must be one that no other test's service logs. */
    void awaitLog(String regex) {
        await().atMost(Product.PATIENCE)
                .untilAsserted(() -> assertThat(LOG.toString(UTF_8)).containsPattern(regex));
    }

    @Override
    public void close() {
        try (service) {
            service.throwIfFailed();
        }
    }
}
