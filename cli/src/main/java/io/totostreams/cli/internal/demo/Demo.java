package io.totostreams.cli.internal.demo;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.io.Progress;
import io.totostreams.core.internal.series.Grid;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.core.internal.series.SteppedSeries;
import io.totostreams.files.internal.read.FileContent;
import io.totostreams.files.internal.report.Scoreboard;
import io.totostreams.pipeline.internal.config.Job;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.detect.Band;
import io.totostreams.pipeline.internal.runner.FileGroup;
import io.totostreams.pipeline.internal.runner.JobGroup;
import io.totostreams.pipeline.internal.runner.JobGroups;
import io.totostreams.pipeline.internal.runner.Score;
import io.totostreams.pipeline.internal.runner.Scores;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.Forecast;
import io.totostreams.streams.internal.backfill.Backfill;
import io.totostreams.streams.internal.backfill.FileHistory;
import io.totostreams.streams.internal.calendar.CovariateSender;
import io.totostreams.streams.internal.clients.PointProducer;
import io.totostreams.streams.internal.kafka.Cluster;
import io.totostreams.streams.internal.kafka.TopicReader;
import io.totostreams.streams.internal.service.Service;
import io.totostreams.streams.internal.topology.PipelineMetrics;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.ToIntFunction;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The service with a producer before it and a consumer after it, all through the broker. */
public final class Demo implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Demo.class);

    private record Actuals(Grid grid, SteppedSeries values) {}

    private final Settings settings;
    private final PrintWriter out;
    private final Service service;
    private final Cluster cluster;
    private final PointProducer producer;
    private final CovariateSender covariates;
    private final TopicReader forecasts;

    public Demo(Settings settings, PrintWriter out) {
        this.settings = settings;
        this.out = out;
        this.service = Service.start(settings);
        this.cluster = Cluster.connect(settings);
        this.producer = new PointProducer(cluster, settings);
        this.covariates =
                new CovariateSender(cluster, settings.topics().covariates().get(0));
        this.forecasts = new TopicReader(cluster, settings.topics().forecasts(), true);
    }

    /** Streams the shop's calendar and its past, and prints the scores and the forecast of its last promotion. */
    public void showShop(ShopFeed shop, @Nullable BackOffice office) {
        List<RawSeries> past = shop.past();
        PromoChart chart = new PromoChart(past);
        covariates.send(shop.newPromos());
        if (office != null) {
            backfill(office);
        }
        streamAndScore(past, interval -> ShopFeed.STEPS_PER_CYCLE, chart::offer);
        chart.print(out);
        out.flush();
    }

    /** Sends the part of the slow series' past that brings no forecast, so that the shop's scores stay its own. */
    private void backfill(BackOffice office) {
        List<RawSeries> weeks = office.olderPast().stream()
                .filter(series -> settings.jobs().stream().anyMatch(job -> job.matches(SeriesId.parse(series.name()))))
                .toList();
        if (!weeks.isEmpty()) {
            new Backfill(cluster, settings.topics()).run(true, new FileHistory(weeks, settings)::copyTo);
        }
    }

    /** Streams a file, and prints the scores. */
    public void showFile(FileContent content) {
        covariates.sendSamples(content.covariates(), SeriesId::parse);
        streamAndScore(content.series(), Interval::season, forecast -> {});
    }

    /** Sends the series, reads back every forecast, and prints how good they were. */
    private void streamAndScore(List<RawSeries> series, ToIntFunction<Interval> season, Consumer<Forecast> watcher) {
        Map<List<String>, Actuals> actuals = actuals(series);
        long points = producer.replay(series, SeriesId::parse);
        long sentMillis = System.currentTimeMillis();
        PipelineMetrics metrics = service.metrics();
        Scores scores = new Scores();
        try (Progress progress = new Progress("streaming", points)) {
            while (service.idleAsOf() < sentMillis) {
                Interrupts.check();
                service.throwIfFailed();
                progress.report(metrics.closedSteps());
                Interrupts.sleep(Duration.ofMillis(100));
            }
        }
        boolean severalJobs =
                actuals.keySet().stream().map(key -> key.get(0)).distinct().count() > 1;
        long read = 0;
        while (read < metrics.forecasts()) {
            Interrupts.check();
            service.throwIfFailed();
            for (ConsumerRecord<byte[], byte[]> record : forecasts.poll()) {
                Forecast forecast = cluster.transcoder().parse(record, OutputParser::forecast);
                String name = forecast.subject().series();
                Actuals known = Objects.requireNonNull(
                        actuals.get(List.of(forecast.subject().job(), name)));
                long origin = known.grid().step(forecast.origin().toEpochMilli());
                int steps = season.applyAsInt(known.grid().interval());
                String label = severalJobs ? forecast.subject().job() + "/" + name : name;
                scores.of(label, () -> new Score(known.values(), known.grid(), steps))
                        .add(origin, forecast.quantiles());
                watcher.accept(forecast);
                read++;
            }
        }
        out.printf(Locale.ROOT, "points streamed through Kafka: %,d (%,d rejected)%n", points, metrics.rejections());
        metrics.counts()
                .warmUpSteps()
                .forEach((group, steps) -> out.println(group + " needs " + steps + " more steps for a first forecast"));
        Scoreboard.print(out, scores, read, metrics.forecastsFromCache());
        out.flush();
    }

    /** Keeps the shop, if any, trading, and prints each new forecast until Ctrl-C. */
    public void follow(@Nullable ShopFeed shop, @Nullable BackOffice office) {
        LOG.info(
                "running until Ctrl-C; for whole records: ./toto-streams tail {} --from-beginning"
                        + " --bootstrap-servers {}",
                settings.topics().forecasts(),
                settings.kafka().get("bootstrap.servers"));
        out.println();
        if (office != null) {
            producer.replay(office.recentPast(), SeriesId::parse);
        }
        Instant since = Instant.now().minusSeconds(60);
        while (!out.checkError() && !Interrupts.requested()) {
            service.throwIfFailed();
            if (shop != null && office != null) {
                covariates.send(shop.newPromos());
                shop.sendUntil(System.currentTimeMillis(), producer);
                office.sendUntil(System.currentTimeMillis(), producer);
            }
            for (ConsumerRecord<byte[], byte[]> record : forecasts.poll()) {
                Forecast forecast = cluster.transcoder().parse(record, OutputParser::forecast);
                // The back office's past would scroll the scores away.
                if (shop == null || forecast.origin().isAfter(since)) {
                    print(forecast);
                }
            }
        }
    }

    @Override
    public void close() {
        forecasts.close();
        producer.close();
        service.close();
        cluster.close();
    }

    private Map<List<String>, Actuals> actuals(List<RawSeries> series) {
        Map<List<String>, Actuals> actuals = new HashMap<>();
        for (Job job : settings.jobs()) {
            for (FileGroup group :
                    JobGroups.of(job, series).stream().map(JobGroup::group).toList()) {
                group.series()
                        .forEach((name, values) -> actuals.put(
                                List.of(job.name(), SeriesId.parse(name).key()), new Actuals(group.grid(), values)));
            }
        }
        return actuals;
    }

    private void print(Forecast forecast) {
        double[][] quantiles = forecast.quantiles();
        int last = quantiles[0].length - 1;
        Band band = Band.of(quantiles, last);
        out.printf(
                Locale.ROOT,
                "%s  %-36s in %d steps: %7.1f  (80%% from %.1f to %.1f)%s%n",
                forecast.origin(),
                forecast.subject().series(),
                last + 1,
                band.median(),
                band.low(),
                band.high(),
                PromoChart.isPromoted(forecast, last) ? "  during a promotion" : "");
    }
}
