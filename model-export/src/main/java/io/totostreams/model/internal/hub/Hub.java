package io.totostreams.model.internal.hub;

import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.Shards;
import java.io.IOException;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings a model from the Hugging Face hub, all its files from one commit, or finds it in the cache. */
public final class Hub {
    private static final Logger LOG = LoggerFactory.getLogger(Hub.class);
    private static final int TRIES = 4;

    /** As in the official client, which also waits for as long as the hub asks. */
    private static final int TRIES_UNDER_A_RATE_LIMIT = 6;

    private static final Duration FIRST_PAUSE = Duration.ofMillis(250);
    private static final Duration FIRST_PAUSE_UNDER_A_RATE_LIMIT = Duration.ofSeconds(1);
    private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

    private interface Attempt<T> {
        T run() throws IOException;
    }

    private final HubId id;
    private final HubEnvironment environment;
    private final HubCache cache;
    private final HubClient client;
    private final Consumer<Path> checkConfig;

    private Hub(HubId id, HubEnvironment environment, Consumer<Path> checkConfig) {
        this.checkConfig = checkConfig;
        this.id = id;
        this.environment = environment;
        this.cache = new HubCache(environment.cache(), id);
        this.client = new HubClient(environment);
    }

    /** Returns a folder in the official layout. {@code checkConfig} may throw, before any weights are downloaded. */
    public static Path folderOf(HubId id, Map<String, String> environment, Consumer<Path> checkConfig) {
        Hub hub = new Hub(id, new HubEnvironment(environment), checkConfig);
        try {
            return hub.find();
        } catch (IOException e) {
            throw FileErrors.cannotWrite(hub.cache.folder(), e);
        }
    }

    private Path find() throws IOException {
        Optional<Path> cached =
                cache.commitOf(id.revision()).map(cache::snapshot).filter(Hub::isWhole);
        if (environment.isOffline()) {
            return cached.orElseThrow(() -> new BadInputException("the model " + id + " is not whole in "
                    + cache.folder() + ", and HF_HUB_OFFLINE forbids a download"));
        }
        if (cached.isEmpty()) {
            return download(persist(Checkpoint.CONFIG_FILE, this::currentCommit));
        }
        if (HubId.isCommit(id.revision())) {
            return cached.get();
        }
        try {
            return download(currentCommit());
        } catch (IOException | BadInputException e) {
            LOG.warn("the cached {} is used, as it cannot be brought up to date: {}", id, e.getMessage());
            return cached.get();
        }
    }

    private String currentCommit() throws IOException {
        return client.describe(id, Checkpoint.CONFIG_FILE)
                .orElseThrow(() -> missing(Checkpoint.CONFIG_FILE))
                .commit();
    }

    /** The revision moves to the new commit last, so an interrupted update leaves the old model usable offline. */
    private Path download(String commit) throws IOException {
        Path snapshot = cache.snapshot(commit);
        require(commit, Checkpoint.CONFIG_FILE);
        checkConfig.accept(snapshot.resolve(Checkpoint.CONFIG_FILE));
        // An index that another client cached outranks the single file when the model is opened.
        if (Files.exists(snapshot.resolve(Checkpoint.INDEX_FILE)) || !fetch(commit, Checkpoint.WEIGHTS_FILE)) {
            if (!fetch(commit, Checkpoint.INDEX_FILE)) {
                throw missing(Checkpoint.WEIGHTS_FILE);
            }
            Shards.fileNames(snapshot.resolve(Checkpoint.INDEX_FILE)).forEach(shard -> require(commit, shard));
        }
        cache.remember(id.revision(), commit);
        return snapshot;
    }

    private void require(String commit, String name) {
        if (!fetch(commit, name)) {
            throw missing(name);
        }
    }

    /** Each try asks where the file is again, since signed URLs expire. */
    private boolean fetch(String commit, String name) {
        Path file = cache.snapshot(commit).resolve(name);
        return persist(name, () -> {
            Optional<RemoteFile> remote = client.describe(id.at(commit), name);
            if (remote.isPresent()
                    && !(Files.exists(file) && Files.size(file) == remote.get().size())) {
                new Download(client, cache, id, name, remote.get()).run();
            }
            return remote.isPresent();
        });
    }

    private <T> T persist(String name, Attempt<T> attempt) {
        int tries = 0;
        while (true) {
            try {
                return attempt.run();
            } catch (Download.CutOffException e) {
                LOG.warn("the download of {} broke off, and is resumed: {}", name, e.getMessage());
            } catch (IOException e) {
                tries++;
                HubClient.BusyException busy = e instanceof HubClient.BusyException answer ? answer : null;
                boolean limited = busy != null && busy.isRateLimit();
                if (tries >= (limited ? TRIES_UNDER_A_RATE_LIMIT : TRIES)) {
                    throw client.refused(id, name, cause(e) + " (tried " + tries + " times)");
                }
                long millis = Math.max(
                        busy == null ? 0 : busy.retryAfter().toMillis(),
                        (limited ? FIRST_PAUSE_UNDER_A_RATE_LIMIT : FIRST_PAUSE).toMillis() << (tries - 1));
                if (limited) {
                    LOG.warn(
                            "the hub limits our requests, so we wait {} s; it allows more with an HF_TOKEN",
                            millis / 1000);
                }
                pause(limited ? millis : Math.min(LONGEST_PAUSE.toMillis(), millis));
            }
        }
    }

    private static String cause(IOException failure) {
        return failure instanceof UnknownHostException
                ? "its name does not resolve"
                : String.valueOf(failure.getMessage());
    }

    private static void pause(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("interrupted while waiting for the hub", e);
        }
    }

    private BadInputException missing(String name) {
        return client.refused(id, name, "HTTP 404; the repository has no such file");
    }

    private static boolean isWhole(Path snapshot) {
        return Checkpoint.files(snapshot).stream().allMatch(Files::exists);
    }
}
