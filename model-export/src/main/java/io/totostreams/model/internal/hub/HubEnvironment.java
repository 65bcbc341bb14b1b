package io.totostreams.model.internal.hub;

import io.totostreams.core.internal.io.CacheFolder;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.model.BadInputException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;

/** The environment variables that the official hub client reads, with its defaults. */
final class HubEnvironment {
    private static final int MAX_PORT = 65_535;
    private static final int DEFAULT_TIMEOUT_SECONDS = 10;

    private final Map<String, String> variables;

    HubEnvironment(Map<String, String> variables) {
        this.variables = variables;
    }

    URI endpoint() {
        return url(
                "HF_ENDPOINT",
                first("HF_ENDPOINT").orElse("https://huggingface.co").replaceAll("/+$", ""));
    }

    Path cache() {
        return first("HF_HUB_CACHE", "HUGGINGFACE_HUB_CACHE")
                .map(HubEnvironment::path)
                .orElseGet(() -> home().resolve("hub"));
    }

    boolean isOffline() {
        return first("HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE").orElse("").matches("(?i)1|on|yes|true");
    }

    int metadataTimeoutMillis() {
        return timeoutMillis("HF_HUB_ETAG_TIMEOUT");
    }

    int downloadTimeoutMillis() {
        return timeoutMillis("HF_HUB_DOWNLOAD_TIMEOUT");
    }

    Optional<String> token() {
        Path file = first("HF_TOKEN_PATH").map(HubEnvironment::path).orElseGet(() -> home().resolve("token"));
        Optional<String> given = first("HF_TOKEN", "HUGGING_FACE_HUB_TOKEN");
        try {
            Optional<String> token =
                    given.isPresent() || !Files.exists(file) ? given : Optional.of(Files.readString(file));
            return token.map(text -> text.replaceAll("\\s", "")).filter(text -> !text.isEmpty());
        } catch (IOException e) {
            throw FileErrors.cannotRead(file, e);
        }
    }

    /** The proxy that {@code HTTPS_PROXY} and {@code NO_PROXY} choose, which Java does not read by itself. */
    Optional<Proxy> proxy(URI target) {
        boolean exempt = Arrays.stream(first("no_proxy", "NO_PROXY").orElse("").split("[, ]+", -1))
                .anyMatch(host ->
                        host.equals("*") || (!host.isEmpty() && target.getHost().endsWith(host)));
        return first("https_proxy", "HTTPS_PROXY")
                .filter(address -> !exempt && target.getScheme().equals("https"))
                .map(address -> url("HTTPS_PROXY", address.contains("://") ? address : "http://" + address))
                .map(proxy -> new Proxy(
                        Proxy.Type.HTTP,
                        new InetSocketAddress(proxy.getHost(), proxy.getPort() < 0 ? 80 : proxy.getPort())));
    }

    /** The official client takes what Python takes for a whole number, however large, and its default for 0. */
    private int timeoutMillis(String variable) {
        String text = first(variable).orElse("0");
        if (!text.matches("\\+?\\d+(_\\d+)*")) {
            throw new BadInputException(variable + " must be a whole number of seconds, not '" + text + "'");
        }
        double seconds = Double.parseDouble(text.replace("_", ""));
        return (int) Math.min(Integer.MAX_VALUE, 1000 * (seconds == 0 ? DEFAULT_TIMEOUT_SECONDS : seconds));
    }

    private Path home() {
        return first("HF_HOME")
                .map(HubEnvironment::path)
                .orElseGet(() -> CacheFolder.ofUser(variables).resolve("huggingface"));
    }

    private Optional<String> first(String... names) {
        return Arrays.stream(names)
                .map(name -> variables.getOrDefault(name, "").strip())
                .filter(value -> !value.isEmpty())
                .findFirst();
    }

    /** The value stays out of the message, as it may hold a password. */
    private static URI url(String variable, String text) {
        String problem = variable + " must be a URL such as https://host:port, with no user or password";
        try {
            URI url = new URI(text);
            if (text.matches("https?://.*")
                    && url.getHost() != null
                    && url.getUserInfo() == null
                    && url.getPort() <= MAX_PORT) {
                return url;
            }
            throw new BadInputException(problem);
        } catch (URISyntaxException e) {
            throw new BadInputException(problem);
        }
    }

    private static Path path(String text) {
        return Path.of(text.startsWith("~/") ? System.getProperty("user.home") + text.substring(1) : text);
    }
}
