package io.totostreams.streams.internal.explain;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.Topics;
import io.totostreams.pipeline.internal.incident.AlertKey;
import io.totostreams.pipeline.internal.ingest.Source;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.streams.internal.input.PointDecoder;
import io.totostreams.streams.internal.input.Points;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.Provisioning;
import io.totostreams.streams.internal.kafka.RejectedHeaders;
import io.totostreams.streams.internal.kafka.TopicReader;
import io.totostreams.streams.internal.kafka.TopicTail;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;

/** Looks for one series in the topics. It does not ask the service, which may be the very thing that is wrong. */
final class SeriesTracer {
    private static final int ENOUGH_POINTS = 100;
    private static final int MOST_ALIKE = 5;
    private static final LevenshteinDistance TYPO = new LevenshteinDistance(2);

    private final Cluster cluster;
    private final Settings settings;
    private final SeriesId series;
    private final byte[] key;
    private final PointDecoder decoder;
    private final SeriesTrace trace = new SeriesTrace();

    SeriesTracer(Cluster cluster, Settings settings, SeriesId series) {
        this.cluster = cluster;
        this.settings = settings;
        this.series = series;
        this.key = series.key().getBytes(UTF_8);
        this.decoder = new PointDecoder(settings, cluster.transcoder());
    }

    SeriesTrace trace() {
        Topics topics = settings.topics();
        TopicTail tail = new TopicTail(cluster);
        List<String> jobs = settings.jobs().stream()
                .filter(job -> job.matches(series))
                .map(Job::name)
                .toList();
        trace.knownJobs = Provisioning.knownJobs(cluster, topics);
        trace.serviceRuns = cluster.hasMembers(topics.applicationId());
        trace.inputSearched = tail.search(
                cluster.topics().names().stream()
                        .filter(topics.inputPattern().asMatchPredicate())
                        .toList(),
                this::readInput,
                () -> trace.pointMillis.size() >= ENOUGH_POINTS);
        tail.search(List.of(topics.rejected()), this::readRejected, () -> false);
        if (jobs.isEmpty()) {
            return trace;
        }
        tail.search(
                List.of(topics.history()),
                newest(
                        OutputParser::closedStep,
                        step -> step.correction() ? null : step.subject().job(),
                        trace.lastSteps),
                () -> trace.lastSteps.keySet().containsAll(jobs));
        tail.search(
                List.of(topics.forecasts()),
                newest(OutputParser::forecast, forecast -> forecast.subject().job(), trace.lastForecasts),
                () -> trace.lastSteps.values().stream()
                        .allMatch(step -> step.warmUpSteps() > 0
                                || trace.lastForecasts.containsKey(
                                        step.subject().job())));
        if (settings.alerts().enabled()) {
            tail.search(
                    List.of(topics.alerts()), newest(OutputParser::alert, AlertKey::of, trace.lastAlerts), () -> false);
        }
        return trace;
    }

    /** Keeps the series' newest record in each slot. One whose slot is null is passed over. */
    private <K, T> TopicReader.Handler newest(
            Function<byte[], T> parser, Function<T, @Nullable K> slot, Map<K, T> kept) {
        Map<K, Long> offsets = new HashMap<>();
        return record -> {
            if (Arrays.equals(record.key(), key)) {
                cluster.transcoder().parseOrSkip(record, parser).ifPresent(parsed -> {
                    K place = slot.apply(parsed);
                    if (place != null && offsets.merge(place, record.offset(), Math::max) == record.offset()) {
                        kept.put(place, parsed);
                    }
                });
            }
        };
    }

    private void readInput(ConsumerRecord<byte[], byte[]> record) {
        decode(record.topic(), record).ifPresent(points -> {
            trace.backfilled |= points.spans().stream()
                    .anyMatch(span -> span.first().series().equals(series));
            all(points).forEach(point -> {
                if (leadsToSeries(point.series())) {
                    trace.pointMillis.add(point.reading().epochMillis());
                } else if (trace.alike.size() < MOST_ALIKE && isAlike(point.series())) {
                    trace.alike.add(point.series().key());
                }
            });
        });
    }

    /** A record that cannot be decoded is taken for the series' if it holds its metric and its tags' values. */
    private void readRejected(ConsumerRecord<byte[], byte[]> record) {
        String text = new String(record.value(), UTF_8);
        boolean ours = decode(RejectedHeaders.text(record, RejectedHeaders.SOURCE_TOPIC), record)
                .filter(points -> !points.isEmpty())
                .map(points -> Stream.concat(
                                all(points), points.spans().stream().map(Points.Span::first))
                        .anyMatch(point -> leadsToSeries(point.series())))
                .orElseGet(() -> Stream.concat(Stream.of(series.metric()), series.tags().values().stream())
                        .allMatch(word -> hasWord(text, word)));
        if (ours) {
            SeriesTrace.Rejected rejected = trace.rejected.computeIfAbsent(
                    RejectedHeaders.text(record, RejectedHeaders.REASON), reason -> new SeriesTrace.Rejected());
            rejected.count++;
            Instant time = Instant.ofEpochMilli(record.timestamp());
            if (!time.isBefore(rejected.last)) {
                rejected.last = time;
                rejected.cause = RejectedHeaders.text(record, RejectedHeaders.CAUSE);
            }
        }
    }

    private static boolean hasWord(String text, String word) {
        return text.contains(word)
                && Pattern.compile("(?<!\\w)" + Pattern.quote(word) + "(?!\\w)")
                        .matcher(text)
                        .find();
    }

    private Optional<Points> decode(String topic, ConsumerRecord<byte[], byte[]> record) {
        try {
            return Optional.of(decoder.decode(
                    new Source(topic, record.partition(), record.offset(), record.value()),
                    record.headers(),
                    record.timestamp()));
        } catch (MalformedRecordException e) {
            return Optional.empty();
        }
    }

    private static Stream<Points.Point> all(Points points) {
        return Stream.concat(points.good().stream(), points.forExpressions().stream());
    }

    private boolean leadsToSeries(SeriesId input) {
        return input.equals(series)
                || settings.derived().stream()
                        .anyMatch(derivation -> derivation.name().equals(series.metric())
                                && derivation.reads(input)
                                && derivation.resultOf(input).equals(series));
    }

    private boolean isAlike(SeriesId other) {
        return TYPO.apply(
                                other.metric().toLowerCase(Locale.ROOT),
                                series.metric().toLowerCase(Locale.ROOT))
                        >= 0
                && (series.tags().isEmpty()
                        || series.tags().entrySet().stream()
                                        .filter(tag -> !tag.getValue()
                                                .equals(other.tags().get(tag.getKey())))
                                        .count()
                                <= 1);
    }
}
