package io.totostreams.streams.internal.prometheus;

import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.Kind;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.Derivation;
import io.totostreams.pipeline.internal.config.ReplicaLabels;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.promql.LabelMatcher;
import io.totostreams.pipeline.internal.promql.SeriesSelector;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.error.YAMLException;

/** Copies history from a server with Prometheus's query API, a few series at a time. */
public final class PrometheusHistory {
    private static final Logger LOG = LoggerFactory.getLogger(PrometheusHistory.class);

    /** A batch's samples are on the heap together: 65 MB for five weeks at 15 seconds. */
    private static final int SERIES_PER_BATCH = 20;

    private static final Duration LONGEST_PAGE = Duration.ofDays(7);
    private static final Duration SHORTEST_PAGE = Duration.ofMinutes(30);

    /** Prometheus refuses a range query of more than 11,000. */
    private static final int MOST_STEPS_PER_PAGE = 10_080;

    private static final int VALUES_PER_PAGE = 1_000_000;

    /**
     * What to copy.
     *
     * @param toMillis the end, which is not in it
     * @param tags for every series that lacks them
     */
    public record Wanted(List<SeriesSelector> selectors, long fromMillis, long toMillis, Map<String, String> tags) {}

    /** As {@link SpanSender#send(TimeSeries, OptionalLong)}. */
    interface Sink {
        void send(TimeSeries series, OptionalLong sentFromMillis);
    }

    private final QueryClient client;
    private final Settings settings;
    private final Wanted wanted;
    private final ReplicaLabels replicaLabels;
    private final Map<String, Boolean> onlyNamesACounter = new ConcurrentHashMap<>();
    private final Map<String, String> addedTags = new TreeMap<>();
    private final Map<String, Metadata> families = new HashMap<>();
    private final Map<SeriesSelector, List<Batches.Batch>> batches = new LinkedHashMap<>();
    private final Set<SeriesId> unsent = new HashSet<>();
    private final Map<Derivation, Set<SeriesId>> results = new LinkedHashMap<>();
    private long pageMillis = LONGEST_PAGE.toMillis();
    private long earliestMillis = Long.MAX_VALUE;

    /** Asks the server what it has, and throws if that is nothing that a job would take. */
    public PrometheusHistory(QueryClient client, Settings settings, Wanted wanted) {
        this.client = client;
        this.settings = settings;
        this.wanted = wanted;
        this.replicaLabels = settings.replicaLabels();
        Map<SeriesSelector, Set<SeriesId>> found = new LinkedHashMap<>();
        wanted.selectors().forEach(selector -> found.put(selector, list(selector)));
        client.optional("metadata")
                .forEachEntry((name, all) -> families.put(
                        name,
                        new Metadata(
                                MetricType.ofName(all.path(0).path("type").asText()),
                                all.path(0).path("unit").asText())));
        addedTags.putAll(externalLabels());
        addedTags.putAll(wanted.tags());
        found.forEach((selector, all) -> batches.put(
                selector,
                Batches.of(
                        all.stream()
                                .map(replicaLabels::droppedFrom)
                                .filter(id -> isForAJob(id) && unsent.add(id))
                                .toList(),
                        SERIES_PER_BATCH)));
        settings.derived().stream()
                .filter(derivation -> isAskedFor(derivation, found))
                .forEach(this::listResults);
        if (size() == 0) {
            long count = found.values().stream().mapToLong(Set::size).sum();
            throw new BadInputException(
                    count == 0
                            ? client.name() + " has no series that --match picks, in that time"
                            : "no job matches any of the " + count
                                    + " series that --match picks, nor a series that is derived from them");
        }
    }

    /** How many series there are to copy. */
    public long size() {
        return unsent.size() + results.values().stream().mapToLong(Set::size).sum();
    }

    /** Returns how many of them had samples. */
    public long copyTo(SpanSender sender) {
        return copy(sender::send);
    }

    long copy(Sink sender) {
        AtomicLong done = new AtomicLong();
        AtomicLong sent = new AtomicLong();
        try (Progress progress = new Progress("series", size())) {
            results.forEach((derivation, all) -> {
                sent.addAndGet(copy(derivation, all, sender));
                progress.report(done.addAndGet(all.size()));
            });
            List<Resolution> resolutions =
                    resolutionsFor(unsent.stream().map(this::tagged).toList());
            batches.forEach((selector, all) -> all.forEach(batch -> {
                sent.addAndGet(copy(selector.and(batch.matchers()), resolutions, sender));
                progress.report(done.addAndGet(batch.series()));
            }));
        }
        warnIfShort("the series that --match picks", earliestMillis);
        return sent.get();
    }

    /** Thanos answers from the coarsest resolution that it may, so each is asked only for what the finer ones lack. */
    private int copy(SeriesSelector selector, List<Resolution> resolutions, Sink sender) {
        Map<SeriesId, Samples> read = new HashMap<>();
        long first = wanted.toMillis();
        for (Resolution resolution : resolutions) {
            if (first - wanted.fromMillis() > resolution.millis) {
                read(selector, first, resolution).forEach((id, older) -> {
                    boolean mayMix =
                            resolution != Resolution.RAW && metadata(id).type().kindOf(id.metric()) == Kind.COUNTER;
                    read.merge(
                            id, mayMix ? older.withoutMeansAcrossResets() : older, (newer, added) -> added.then(newer));
                });
                first = read.values().stream().mapToLong(Samples::firstMillis).reduce(first, Math::min);
            }
        }
        read.keySet().removeIf(id -> !unsent.remove(id));
        read.forEach((id, samples) -> {
            earliestMillis = Math.min(earliestMillis, samples.firstMillis());
            sender.send(samples.of(tagged(id), metadata(id)), OptionalLong.empty());
        });
        return read.size();
    }

    private Map<SeriesId, Samples> read(SeriesSelector selector, long untilMillis, Resolution resolution) {
        Map<SeriesId, Samples> read = new HashMap<>();
        for (long from = wanted.fromMillis(); from < untilMillis; ) {
            long to = Math.min(untilMillis, from + pageMillis);
            try {
                client.samples(selector, from, to, resolution)
                        .forEach((id, page) -> read.merge(id, page, Samples::then));
                from = to;
            } catch (QueryClient.Refused e) {
                shortenPages(e);
            }
        }
        Map<SeriesId, Samples> joined = new HashMap<>();
        read.forEach((id, samples) -> joined.merge(replicaLabels.droppedFrom(id), samples, Samples::ofReplicas));
        return joined;
    }

    /** The server works the expression out, newest page first, so that no input need be read. */
    private int copy(Derivation derivation, Set<SeriesId> expected, Sink sender) {
        long step = stepMillis(derivation);
        long first = -Math.floorDiv(-wanted.fromMillis(), step) * step;
        long mostSteps = Math.min(MOST_STEPS_PER_PAGE, VALUES_PER_PAGE / expected.size());
        Map<SeriesId, Long> sentFrom = new HashMap<>();
        long end = Math.floorDiv(wanted.toMillis(), step) * step;
        for (Resolution resolution : resolutionsFor(expected)) {
            for (long to = end; to > first; ) {
                long from = Math.max(
                        first, pageStart(to - Math.max(1, Math.min(pageMillis / step, mostSteps)) * step, to, step));
                try {
                    client.steps(derivation.expression(), from, to, step, resolution)
                            .forEach((id, samples) -> {
                                SeriesId result = derivation.resultOf(tagged(id));
                                if (expected.contains(result)) {
                                    Long later = sentFrom.put(result, samples.firstMillis());
                                    sender.send(
                                            samples.of(result, new Metadata(MetricType.GAUGE, "")),
                                            later == null ? OptionalLong.empty() : OptionalLong.of(later));
                                }
                            });
                    to = from;
                } catch (QueryClient.Refused e) {
                    shortenPages(e);
                }
            }
            end = sentFrom.values().stream().reduce(end, Math::min);
        }
        warnIfShort(derivation.name(), end);
        return sentFrom.size();
    }

    private List<Resolution> resolutionsFor(Collection<SeriesId> series) {
        return Resolution.forJobs(settings.jobs().stream()
                .filter(job -> series.stream().anyMatch(job::matches))
                .toList());
    }

    private void warnIfShort(String what, long firstMillis) {
        if (firstMillis < wanted.toMillis() && firstMillis - wanted.fromMillis() > Resolution.HOUR.millis) {
            LOG.warn(
                    "{} gives no usable history of {} before {}",
                    client.name(),
                    what,
                    Instant.ofEpochSecond(firstMillis / 1000));
        }
    }

    private Metadata metadata(SeriesId id) {
        return Metadata.of(id.metric(), families)
                .apartFromItsCounter(
                        id.metric(),
                        name -> onlyNamesACounter.computeIfAbsent(
                                name + Metadata.TOTAL,
                                total -> !families.containsKey(total)
                                        && client.texts(
                                                        "label/" + LabelMatcher.NAME + "/values",
                                                        new SeriesSelector(List.of(
                                                                LabelMatcher.anyOf(LabelMatcher.NAME, List.of(total)))),
                                                        wanted.fromMillis(),
                                                        wanted.toMillis())
                                                .contains(total)));
    }

    /** On the hour if it can, so that no bucket of a seasonal history is in two pages. */
    private static long pageStart(long earliest, long to, long step) {
        long hour = Duration.ofHours(1).toMillis();
        long aligned = -Math.floorDiv(-earliest, hour) * hour;
        return aligned < to && aligned % step == 0 ? aligned : earliest;
    }

    /** The shortest interval at which some job takes the derived series. */
    private long stepMillis(Derivation derivation) {
        return settings.jobs().stream()
                .filter(job -> job.selection().derivations().contains(derivation))
                .flatMap(job -> Stream.ofNullable(job.steps().interval()))
                .mapToLong(Interval::meanMillis)
                .reduce(derivation.interval().meanMillis(), Math::min);
    }

    private void shortenPages(QueryClient.Refused refusal) {
        if (!refusal.mayBeTooMuch() || pageMillis <= SHORTEST_PAGE.toMillis()) {
            throw refusal;
        }
        pageMillis /= 2;
    }

    private Set<SeriesId> list(SeriesSelector selector) {
        Set<SeriesId> all = new SeriesListing(client, wanted.fromMillis(), wanted.toMillis()).of(selector);
        all.removeIf(SeriesLabels::isOurs);
        return all;
    }

    private void listResults(Derivation derivation) {
        Set<SeriesId> inputs = derivation.selectors().stream()
                .flatMap(selector -> list(selector).stream())
                .collect(Collectors.toSet());
        if (inputs.stream().map(replicaLabels::droppedFrom).distinct().count() < inputs.size()) {
            throw new BadInputException(client.name() + " holds inputs of " + derivation.name()
                    + " from several replicas, and would count each; backfill from one Prometheus, or from a server that deduplicates "
                    + String.join(" and ", replicaLabels.names()));
        }
        Set<SeriesId> all = inputs.stream()
                .map(id -> derivation.resultOf(tagged(id)))
                .filter(this::matchesAJob)
                .collect(Collectors.toSet());
        if (all.isEmpty()) {
            LOG.warn(
                    "{} has no input of the derived series {} that a job would take", client.name(), derivation.name());
        } else {
            results.put(derivation, all);
        }
    }

    /** Whether a selector names the derived series, or picks one of its inputs. */
    private static boolean isAskedFor(Derivation derivation, Map<SeriesSelector, Set<SeriesId>> found) {
        return found.keySet().stream()
                        .anyMatch(selector -> selector.matches(SeriesId.of(derivation.name(), Map.of()))
                                || selector.metric().equals(Optional.of(derivation.name())))
                || found.values().stream().flatMap(Set::stream).anyMatch(derivation::reads);
    }

    /** As on the stream, buckets are for expressions only. */
    private boolean isForAJob(SeriesId id) {
        return !TimeSeries.isBucket(id) && matchesAJob(tagged(id));
    }

    private boolean matchesAJob(SeriesId id) {
        return settings.jobs().stream().anyMatch(job -> job.matches(id));
    }

    /** The name that the same series has when its points arrive live. */
    private SeriesId tagged(SeriesId id) {
        return settings.input().withoutDroppedTags(id.over(addedTags));
    }

    /** Prometheus adds these to all that it sends by remote write, but not to its answers. */
    private Map<String, String> externalLabels() {
        Map<String, String> labels = new TreeMap<>();
        try {
            Object config = new Yaml()
                    .load(client.optional("status/config").path("yaml").asText());
            if (config instanceof Map<?, ?> all
                    && all.get("global") instanceof Map<?, ?> global
                    && global.get("external_labels") instanceof Map<?, ?> external) {
                external.forEach((name, value) -> labels.put(String.valueOf(name), String.valueOf(value)));
                LOG.info("adding the server's external labels, as its remote write does: {}", labels);
            }
        } catch (YAMLException e) {
            LOG.warn("cannot read the external labels of {}; give any with --tag", client.name());
        }
        return labels;
    }
}
