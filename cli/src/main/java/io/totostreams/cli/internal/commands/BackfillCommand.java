package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Urls;
import io.totostreams.pipeline.internal.promql.Literals;
import io.totostreams.streams.internal.backfill.Backfill;
import io.totostreams.streams.internal.backfill.FileHistory;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.prometheus.PrometheusHistory;
import io.totostreams.streams.internal.prometheus.QueryClient;
import java.io.PrintWriter;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "backfill",
        description = {
            "Gives the service the past of its series, from Prometheus or a CSV file, and waits until it has it.",
            "It replaces what it covers, and pages nobody. For derived series, give it the service's --config."
        })
final class BackfillCommand extends Subcommand {
    private static final Logger LOG = LoggerFactory.getLogger(BackfillCommand.class);

    @Parameters(
            arity = "0..1",
            paramLabel = "FILE",
            description = "Each column's name is its metric, with any tags as in cpu{host=\"a\"}.")
    private @Nullable Path file;

    @Option(
            names = "--prometheus",
            paramLabel = "URL",
            description = "Any server with Prometheus's query API. It may hold user:password@.")
    private @Nullable String server;

    @Option(
            names = "--match",
            paramLabel = "SELECTOR",
            description = "The series to copy, such as {job=\"node\"}. It may be given several times.")
    private List<String> matches = List.of();

    @Option(
            names = "--since",
            paramLabel = "TIME",
            description = "How long ago to start, such as 28d, or when. Default: 35d.")
    private @Nullable String since;

    @Option(names = "--until", paramLabel = "TIME", description = "The same for the end. Default: now.")
    private @Nullable String until;

    @Option(
            names = "--header",
            paramLabel = "NAME=VALUE",
            description = "An HTTP header for the server, such as X-Scope-OrgID=team.")
    private List<String> headers = List.of();

    @Option(names = "--tag", paramLabel = "NAME=VALUE", description = "A tag for every series that lacks it.")
    private Map<String, String> tags = Map.of();

    @Mixin
    private final KafkaOptions kafka = new KafkaOptions();

    @Mixin
    private final FileOptions fileOptions = new FileOptions();

    @Override
    void run(PrintWriter out) {
        Settings settings = kafka.load();
        if (file != null && server == null) {
            fromFile(file, settings, out);
        } else if (file == null && server != null) {
            fromServer(server, settings, out);
        } else {
            throw new BadInputException("backfill takes either a file or --prometheus URL");
        }
    }

    private void fromFile(Path csv, Settings settings, PrintWriter out) {
        if (!matches.isEmpty() || since != null || until != null || !headers.isEmpty()) {
            throw new BadInputException(
                    "--match, --since, --until and --header are for --prometheus; a file's columns are chosen with --targets");
        }
        List<RawSeries> columns = fileOptions.read(csv).series().stream()
                .map(column -> new RawSeries(
                        SeriesId.parse(column.name()).over(tags).key(), column.epochMillis(), column.values()))
                .toList();
        FileHistory history = new FileHistory(columns, settings);
        load(settings, history::copyTo, out);
    }

    private void fromServer(String text, Settings settings, PrintWriter out) {
        // Neither message quotes its option, which may hold a password.
        URI url = Urls.parse(text)
                .orElseThrow(
                        () -> new BadInputException(
                                "--prometheus must be a URL such as http://localhost:9090, with any odd characters percent-encoded"));
        Map<String, String> sent = parseHeaders();
        if (matches.isEmpty()) {
            throw new BadInputException(
                    "--prometheus needs --match with the series to copy, such as --match '{job=\"node\"}'");
        }
        long now = System.currentTimeMillis();
        long from = time("--since", Objects.requireNonNullElse(since, "35d"), now);
        long to = until == null ? now : Math.min(now, time("--until", until, now));
        if (from >= to) {
            throw new BadInputException("--since must be in the past, and before --until");
        }
        PrometheusHistory.Wanted wanted = new PrometheusHistory.Wanted(
                matches.stream()
                        .map(match -> Require.selector("--match", match))
                        .toList(),
                from,
                to,
                tags);
        PrometheusHistory history = new PrometheusHistory(new QueryClient(url, sent), settings, wanted);
        LOG.info("copying {} series from {}", history.size(), Instant.ofEpochSecond(from / 1000));
        load(settings, history::copyTo, out);
    }

    /** Also in curl's form, with a colon. The option parser would quote a bad one, and so print its secret. */
    private Map<String, String> parseHeaders() {
        Map<String, String> parsed = new LinkedHashMap<>();
        for (String header : headers) {
            String[] parts = header.split("[=:]", 2);
            parsed.put(parts.length == 2 ? parts[0].strip() : "", parts[parts.length - 1].strip());
        }
        if (!Urls.areHeaders(parsed)) {
            throw new BadInputException(
                    "--header must be an HTTP header as NAME=VALUE, and not one that the client sets itself, such as Host");
        }
        return parsed;
    }

    private void load(Settings settings, Backfill.Source source, PrintWriter out) {
        try (Cluster cluster = Cluster.connect(settings)) {
            Backfill.Outcome outcome = new Backfill(cluster, settings.topics()).run(file != null, source);
            out.printf(
                    Locale.ROOT,
                    "%s %,d points of %,d series%n",
                    outcome.loaded() && outcome.rejections().isEmpty() ? "loaded" : "sent",
                    outcome.samples(),
                    outcome.series());
            if (!outcome.loaded()) {
                LOG.warn(
                        "no instance of {} is running; the history waits in {} until one starts",
                        settings.topics().applicationId(),
                        settings.topics().ingest());
            }
            if (!outcome.rejections().isEmpty()) {
                throw new BadInputException("the service rejected "
                        + outcome.rejections().size() + " spans of the history, and has the rest; the first: "
                        + outcome.rejections().get(0));
            }
        }
    }

    private long time(String option, String text, long nowMillis) {
        OptionalLong ago = Literals.duration(text.strip());
        return ago.isPresent() ? Math.max(0, nowMillis - ago.getAsLong()) : fileOptions.time(option, text);
    }
}
