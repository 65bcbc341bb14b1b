package io.totostreams.streams.internal.calendar;

import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.BuiltIn;
import io.totostreams.forecaster.internal.covariates.Calendar;
import io.totostreams.forecaster.internal.covariates.CalendarEntry;
import io.totostreams.forecaster.internal.covariates.Holidays;
import io.totostreams.pipeline.internal.config.Input;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.schemas.internal.json.CovariateParser;
import io.totostreams.schemas.internal.json.MalformedRecordException;
import io.totostreams.schemas.internal.json.Quoting;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.streams.internal.avro.Transcoder;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Turns the records of the covariate topics into a {@link Calendar}. For one thread at a time. */
public final class CalendarFeed {
    private static final Logger LOG = LoggerFactory.getLogger(CalendarFeed.class);

    /** After this many of one kind, only the 128th, 256th and so on are logged. */
    private static final int ALWAYS_LOGGED = 100;

    private final Calendar calendar = new Calendar();
    private final Set<String> wanted;
    private final Set<String> reportedUnsent = ConcurrentHashMap.newKeySet();
    private final int limit;
    private final Transcoder transcoder;
    private final MeterRegistry registry;

    public CalendarFeed(List<Job> jobs, Input input, Transcoder transcoder, MeterRegistry registry) {
        this.transcoder = transcoder;
        this.wanted = jobs.stream().flatMap(job -> job.calendarNames().stream()).collect(Collectors.toSet());
        this.limit = input.maxCovariates();
        this.registry = registry;
        Gauge.builder("toto.covariates.held", calendar::size).register(registry);
    }

    public Calendar calendar() {
        return calendar;
    }

    /** Whether any job has a use for the topics. */
    public boolean isWanted() {
        return !wanted.isEmpty();
    }

    /** Says once of each name that a job reads and that nobody has sent, and again if it has come and gone. */
    public void warnOfUnsent() {
        reportedUnsent.removeIf(calendar::has);
        for (String name : wanted) {
            if (!calendar.has(name) && !BuiltIn.exists(name) && reportedUnsent.add(name)) {
                LOG.warn(
                        "a job names '{}', but no event or sample of that name has been sent, so it has no effect; {}",
                        name,
                        Holidays.fault(name).orElse("send one with 'replay', or subscribe to it under calendars"));
            }
        }
    }

    /** A bad record leaves what its key had before. */
    public void accept(ConsumerRecord<byte[], byte[]> record) {
        try {
            CovariateRecord covariate = record.value() == null
                    ? null
                    : CovariateParser.parse(transcoder.read(record.topic(), record.headers(), record.value()));
            boolean kept = covariate != null && wanted.contains(covariate.name());
            calendar.put(key(record, covariate), covariate != null && kept ? entry(covariate) : null);
            if (covariate != null && !kept) {
                registry.counter("toto.covariates.ignored").increment();
            }
        } catch (MalformedRecordException e) {
            reject(record, e);
        }
        if (calendar.size() > limit) {
            LOG.warn(
                    "there are more covariate records than input.maxCovariates, {}; forgetting the oldest tenth",
                    limit);
            calendar.dropOldest(limit / 10);
        }
    }

    public void clear() {
        calendar.dropOldest(calendar.size());
    }

    public static CalendarEntry entry(CovariateRecord covariate) {
        Instant end = covariate.end();
        return new CalendarEntry(
                covariate.name(),
                SeriesId.of("", covariate.tags()).tags(),
                covariate.start().toEpochMilli(),
                end == null ? null : end.toEpochMilli(),
                covariate.value(),
                covariate.effect());
    }

    /** A topic that is not compacted allows records without a key. Those replace each other by name, tags and start. */
    private static String key(ConsumerRecord<byte[], byte[]> record, @Nullable CovariateRecord covariate) {
        if (record.key() != null) {
            return record.topic() + "/" + new String(record.key(), StandardCharsets.ISO_8859_1);
        }
        return covariate == null
                ? ""
                : " " + SeriesId.of(covariate.name(), covariate.tags()).key() + covariate.start();
    }

    private void reject(ConsumerRecord<byte[], byte[]> record, MalformedRecordException fault) {
        Counter counter = registry.counter("toto.covariates.rejected", "reason", fault.reason());
        counter.increment();
        long count = (long) counter.count();
        if (count <= ALWAYS_LOGGED || Long.bitCount(count) == 1) {
            LOG.warn(
                    "rejected the covariate at {}-{} offset {} ({} so far as {}): {}",
                    record.topic(),
                    record.partition(),
                    record.offset(),
                    count,
                    fault.reason(),
                    Quoting.oneLine(String.valueOf(fault.getMessage())));
        }
    }
}
