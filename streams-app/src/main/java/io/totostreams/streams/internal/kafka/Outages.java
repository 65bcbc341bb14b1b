package io.totostreams.streams.internal.kafka;

import java.time.Duration;

/**
 * Keeps an outage of Kafka from passing for silence of the input. Producers were cut off too, and what they have kept
 * comes some seconds after Kafka answers again. A look at the offsets in between would close steps that lack points.
 */
final class Outages {
    private static final Duration TIME_TO_RESEND = Duration.ofSeconds(5);

    private long askedMillis;
    private boolean answered = true;

    /** Starts a look, and gives the time that it can vouch for: that of the first look that is still unanswered. */
    long ask(long nowMillis) {
        askedMillis = answered ? nowMillis : askedMillis;
        answered = false;
        return askedMillis;
    }

    /** Ends a look that got its answers, and gives the least wait before the next. */
    Duration answer(long nowMillis) {
        answered = true;
        return Duration.ofMillis(Math.min(nowMillis - askedMillis, TIME_TO_RESEND.toMillis()));
    }
}
