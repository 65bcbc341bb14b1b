package io.totostreams.cli.internal.demo;

import io.totostreams.core.internal.series.Interval;
import io.totostreams.core.internal.series.RawSeries;
import io.totostreams.core.internal.series.SeriesId;
import io.totostreams.schemas.internal.records.CovariateRecord;
import io.totostreams.streams.internal.clients.PointProducer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.LongToDoubleFunction;
import java.util.stream.LongStream;

/** A made-up web shop in fast motion: a point every second, and a whole day's traffic every 144. */
public final class ShopFeed {
    public static final Interval INTERVAL = Interval.parse("1s");
    public static final int STEPS_PER_CYCLE = 144;

    private static final int PAST_STEPS = 12 * STEPS_PER_CYCLE;
    private static final List<String> SERVICES = List.of("cart", "search", "checkout");

    public static final String PROMO = "promo";
    static final SeriesId PROMOTED = SeriesId.of("http_requests", Map.of("service", SERVICES.get(0)));

    /**
     * Each stretch of this many steps has one promotion, at a random place, so that only the calendar can foretell it.
     */
    private static final int STEPS_PER_PROMO = 110;

    private static final int PROMO_STEPS = 16;
    private static final int ANNOUNCED_STEPS = 2 * STEPS_PER_PROMO;

    /** An incident is under way when the demo starts, and another follows on the next service in turn. */
    private static final int STEPS_PER_INCIDENT = 400;

    private static final int INCIDENT_STEPS = 100;
    private static final int FIRST_INCIDENT_AGE = 6;

    /** Customers give up this many steps after a service has slowed down. */
    private static final int PATIENCE_STEPS = 8;

    private record Metric(SeriesId id, LongToDoubleFunction valueAt) {}

    private final List<Metric> metrics = new ArrayList<>();
    private final long firstIncident;
    private long nextStep;
    private long nextPromo;

    public ShopFeed(long nowMillis) {
        nextStep = nowMillis / INTERVAL.meanMillis();
        firstIncident = nextStep - FIRST_INCIDENT_AGE;
        nextPromo = (nextStep - PAST_STEPS) / STEPS_PER_PROMO;
        for (int i = 0; i < SERVICES.size(); i++) {
            int service = i;
            Map<String, String> tags = Map.of("service", SERVICES.get(service));
            metrics.add(new Metric(
                    SeriesId.of("http_requests", tags),
                    step -> Math.rint((900.0 / (service + 1) * load(service, step) + promoted(service, step))
                            * (incidentAge(service, step) >= PATIENCE_STEPS ? 0.05 : 1)
                            * jitter(2 * service, step, 0.06))));
            metrics.add(new Metric(
                    SeriesId.of("http_latency_ms", tags),
                    step -> Math.rint(40
                            + (incidentAge(service, step) >= 0 ? 250 : 0)
                            + 55 * Math.pow(load(service, step), 2) * jitter(2 * service + 1, step, 0.15))));
        }
    }

    /** The history that the shop has when the demo starts. */
    public List<RawSeries> past() {
        long[] steps = LongStream.range(nextStep - PAST_STEPS, nextStep).toArray();
        return metrics.stream()
                .map(metric -> new RawSeries(
                        metric.id().key(),
                        LongStream.of(steps)
                                .map(step -> step * INTERVAL.meanMillis())
                                .toArray(),
                        LongStream.of(steps).mapToDouble(metric.valueAt()).toArray()))
                .toList();
    }

    /** The promotions that have been planned since the last call, by key. */
    public Map<String, CovariateRecord> newPromos() {
        Map<String, CovariateRecord> promos = new LinkedHashMap<>();
        for (; nextPromo * STEPS_PER_PROMO < nextStep + ANNOUNCED_STEPS; nextPromo++) {
            long start = promoStart(nextPromo);
            promos.put(
                    PROMO + "/" + nextPromo,
                    new CovariateRecord(PROMO, PROMOTED.tags(), time(start), time(start + PROMO_STEPS), 1));
        }
        return promos;
    }

    static boolean isPromo(long step) {
        long since = step - promoStart(step / STEPS_PER_PROMO);
        return since >= 0 && since < PROMO_STEPS;
    }

    /** Sends the points that have come due. */
    public void sendUntil(long nowMillis, PointProducer producer) {
        for (; nextStep * INTERVAL.meanMillis() <= nowMillis; nextStep++) {
            for (Metric metric : metrics) {
                producer.send(
                        metric.id(),
                        nextStep * INTERVAL.meanMillis(),
                        metric.valueAt().applyAsDouble(nextStep));
            }
        }
    }

    private static long promoStart(long number) {
        return number * STEPS_PER_PROMO + new SplittableRandom(number).nextInt(STEPS_PER_PROMO - 2 * PROMO_STEPS);
    }

    private static double promoted(int service, long step) {
        return service == 0 && isPromo(step) ? 800 : 0;
    }

    /** In steps, or -1 if the service has no incident. */
    private long incidentAge(int service, long step) {
        long since = step - firstIncident;
        boolean hit = since >= 0
                && since % STEPS_PER_INCIDENT < INCIDENT_STEPS
                && (since / STEPS_PER_INCIDENT + 2) % SERVICES.size() == service;
        return hit ? since % STEPS_PER_INCIDENT : -1;
    }

    private static Instant time(long step) {
        return Instant.ofEpochMilli(step * INTERVAL.meanMillis());
    }

    /** A lunchtime peak and a larger one in the evening, on a slow swell. */
    private static double load(int service, long step) {
        double day = 2 * Math.PI * Math.floorMod(step + 5L * service, STEPS_PER_CYCLE) / STEPS_PER_CYCLE;
        return (1 - 0.5 * Math.cos(day) - 0.25 * Math.sin(2 * day)) * (1 + 0.08 * Math.sin(step / 170.0 + service));
    }

    private static double jitter(int metric, long step, double size) {
        return Math.exp(size * new SplittableRandom(31 * step + metric).nextGaussian());
    }
}
