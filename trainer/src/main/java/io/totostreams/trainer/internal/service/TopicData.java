package io.totostreams.trainer.internal.service;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.forecaster.internal.covariates.Covariates;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.streams.internal.calendar.CalendarFeed;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import io.totostreams.trainer.internal.data.HistorySample;
import java.util.List;
import java.util.Map;

/** A job's training data, from the history and covariate topics. */
public record TopicData(Cluster cluster, Settings settings) {
    /** Takes the steps that start before {@code untilMillis}. The seed picks the groups, if there are too many. */
    public List<FileGroup> read(Job job, long untilMillis, long seed) {
        String topic = settings.topics().history();
        HistorySample sample = new HistorySample(
                job, settings.trainer().window(), settings.trainer().maxSeries(), seed);
        readAll(
                topic,
                record -> cluster.transcoder()
                        .parseOrSkip(record, OutputParser::closedStep)
                        .ifPresent(step -> {
                            long millis = step.timestamp().toEpochMilli();
                            if (step.subject().job().equals(job.name()) && millis < untilMillis) {
                                sample.add(
                                        SeriesId.of(
                                                step.subject().metric(),
                                                step.subject().tags()),
                                        millis,
                                        step.intervalMs(),
                                        step.value());
                            }
                        }));
        CalendarFeed feed =
                new CalendarFeed(List.of(job), settings.input(), cluster.transcoder(), new SimpleMeterRegistry());
        if (feed.isWanted()) {
            settings.topics().covariates().forEach(name -> readAll(name, feed::accept));
        }
        return sample.groups().stream()
                .map(group -> group.with(
                        new Covariates(job.forecasts().covariates(), group.grid(), Map.of(), feed.calendar())))
                .toList();
    }

    private void readAll(String topic, TopicReader.Handler handler) {
        TopicReader.readAll(cluster, cluster.topics().partitions(topic), record -> {
            Interrupts.check();
            handler.accept(record);
        });
    }
}
