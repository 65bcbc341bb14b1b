package io.totostreams.streams.internal.alertmanager;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.streams.internal.kafka.Holdup;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells one Alertmanager that this instance is blind: it has not judged steps for a while. The alert does not go
 * through Kafka, since Kafka may be the cause. For one thread.
 */
public final class BlindAlert {
    private static final Logger LOG = LoggerFactory.getLogger(BlindAlert.class);

    private final Alertmanager target;
    private final Map<String, String> labels;
    private final Duration resend;
    private final URI page;
    private @Nullable Holdup told;
    private @Nullable Instant endedAt;
    private Instant nextPost = Instant.EPOCH;

    /** {@code self} tells instances apart, so that one which sees does not resolve another's alert. */
    public BlindAlert(Settings settings, URI alertmanager, String self, URI page) {
        this.target = new Alertmanager(alertmanager, settings.alerts().headers());
        this.labels = Map.of(
                "alertname",
                "TotoBlind",
                "severity",
                AlertRecord.PAGE,
                "toto_severity",
                AlertRecord.PAGE,
                "toto_application",
                settings.topics().applicationId(),
                "toto_instance",
                self);
        this.resend = settings.alerts().resend();
        this.page = page;
    }

    /** To be called every second or so. */
    public void update(Optional<Holdup> blindness, Instant now) {
        boolean changes = blindness.isPresent() != (told != null && endedAt == null);
        if (changes) {
            endedAt = blindness.isPresent() ? null : now.minusSeconds(1);
            nextPost = now;
        }
        told = blindness.orElse(
                endedAt == null || now.isAfter(endedAt.plus(DeliveryState.REPEAT_RESOLVES)) ? null : told);
        if (told != null && !now.isBefore(nextPost)) {
            post(told, now);
        }
    }

    private void post(Holdup holdup, Instant now) {
        try {
            target.post(List.of(Map.of(
                    "labels", labels,
                    "annotations",
                            Map.of(
                                    "summary",
                                    "Toto Streams is not judging steps: " + holdup.detail(),
                                    "cause",
                                    holdup.cause().label()),
                    "startsAt", Instant.ofEpochMilli(holdup.sinceMillis()).toString(),
                    "endsAt",
                            Objects.requireNonNullElse(
                                            endedAt, now.plus(resend.multipliedBy(DeliveryState.RESENDS_OUTLIVED)))
                                    .toString(),
                    "generatorURL", page.toString())));
            nextPost = now.plus(resend);
        } catch (IOException e) {
            LOG.debug("cannot tell {} that we are blind", target.name(), e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
