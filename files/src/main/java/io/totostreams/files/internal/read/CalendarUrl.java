package io.totostreams.files.internal.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.io.CacheFolder;
import io.totostreams.core.internal.io.Digests;
import io.totostreams.core.internal.io.HttpCaller;
import io.totostreams.core.internal.io.PendingFile;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.IOException;
import java.net.ConnectException;
import java.net.HttpURLConnection;
import java.net.ProxySelector;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A calendar on a server. Its path and its query are often the only secret that guards it, so no message has them. */
public record CalendarUrl(URI url) {
    static final int MAX_MEBIBYTES = 16;

    private static final Logger LOG = LoggerFactory.getLogger(CalendarUrl.class);
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    /** A file name that is a word or two. A longer one, or one with digits, may be a key. */
    private static final Pattern PLAIN_NAME = Pattern.compile("(?i).*/([a-z_-]{1,12})\\.ics");

    /** Why a fetch failed, as a label for a counter. */
    public static final class Failure extends Exception {
        private static final long serialVersionUID = 1;

        private final String reason;

        Failure(String reason, String message) {
            super(message);
            this.reason = reason;
        }

        public String reason() {
            return reason;
        }
    }

    /** Made when it is first needed, since it starts a thread. */
    private static final class Client {
        static final HttpCaller INSTANCE = new HttpCaller(
                HttpClient.newBuilder()
                        .followRedirects(HttpClient.Redirect.NORMAL)
                        .proxy(ProxySelector.getDefault()),
                TIMEOUT,
                MAX_MEBIBYTES);
    }

    /** For a URL that was given no name. */
    public String defaultName() {
        Matcher name = PLAIN_NAME.matcher(Objects.toString(url.getPath(), ""));
        return name.matches() ? name.group(1) : "calendar";
    }

    /** {@link IcsFile#read} explains the arguments. */
    public List<IcsFile.Event> events(ZoneId zone, Instant until) throws Failure {
        return parse(download(), zone, until);
    }

    /** The same, but a copy is kept in the cache folder, and is read when the server fails. */
    public List<IcsFile.Event> eventsOrLastCopy(ZoneId zone, Instant until) {
        String name = Digests.sha256Of(url.toString().getBytes(UTF_8)) + ".ics";
        Path copy = CacheFolder.root().resolve("calendars").resolve(name);
        try {
            byte[] bytes = download();
            List<IcsFile.Event> events = parse(bytes, zone, until);
            keep(copy, bytes);
            return events;
        } catch (Failure e) {
            if (!Files.exists(copy)) {
                throw new BadInputException(String.valueOf(e.getMessage()));
            }
            LOG.warn(
                    "{}; using the copy of {}",
                    e.getMessage(),
                    Instant.ofEpochSecond(copy.toFile().lastModified() / 1000));
            return IcsFile.read(copy, zone, until);
        }
    }

    @Override
    public String toString() {
        return "the calendar at " + url.getHost() + (url.getPort() < 0 ? "" : ":" + url.getPort());
    }

    private void keep(Path copy, byte[] bytes) {
        try {
            Path folder = Files.createDirectories(Objects.requireNonNull(copy.getParent()));
            if (folder.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwx------"));
            }
            PendingFile.write(copy, bytes);
        } catch (IOException e) {
            LOG.warn("no copy of {} is kept: {}", this, e.toString());
        }
    }

    private List<IcsFile.Event> parse(byte[] bytes, ZoneId zone, Instant until) throws Failure {
        try {
            return IcsFile.read(toString(), bytes, zone, until);
        } catch (BadInputException e) {
            throw new Failure("malformed", Quoting.oneLine(String.valueOf(e.getMessage())));
        }
    }

    private byte[] download() throws Failure {
        try {
            HttpCaller.Answer answer = Client.INSTANCE.send(
                    Urls.request(url, Map.of("Accept", "text/calendar, */*")).build());
            if (answer.status() != HttpURLConnection.HTTP_OK) {
                throw new Failure("refused", this + " answered with status " + answer.status());
            }
            return answer.body();
        } catch (HttpCaller.TooLargeException e) {
            throw new Failure("too_large", this + " is larger than " + MAX_MEBIBYTES + " MiB");
        } catch (HttpTimeoutException e) {
            throw new Failure("unreachable", this + " did not answer within " + TIMEOUT.toSeconds() + " s");
        } catch (IOException e) {
            // Only the kind of fault, since the client's own messages may quote the URL.
            String kind = e instanceof ConnectException
                    ? "cannot connect"
                    : e.getClass().getSimpleName();
            throw new Failure("unreachable", this + " cannot be fetched: " + kind);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new Failure("unreachable", this + " was not fetched, as the wait was interrupted");
        }
    }
}
