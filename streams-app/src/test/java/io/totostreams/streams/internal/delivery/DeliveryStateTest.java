package io.totostreams.streams.internal.delivery;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.prometheus.SeriesLabels;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DeliveryStateTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");

    private final DeliveryState state = new DeliveryState(Duration.ofMinutes(1));

    @Test
    void anOpenAlertIsSentAgainEachPeriodUntilItIsResolved() {
        state.add(alert(true, false), 7, NOON, false);
        assertThat(state.owed()).containsExactly(7L);
        assertThat(send(5)).containsExactly("0 to 245");
        assertThat(send(30)).isEmpty();
        assertThat(send(65)).containsExactly("0 to 305");
        assertThat(state.owed()).isEmpty();

        state.add(alert(false, false), 8, NOON, false);
        assertThat(state.owed()).containsExactly(8L);
        assertThat(send(70)).containsExactly("0 to 69");
        assertThat(send(200)).isEmpty();
    }

    @Test
    void anIncidentThatPassedDuringAnOutageStillFiresForAPeriod() {
        state.add(alert(true, false), 0, NOON, false);
        state.add(alert(false, false), 1, NOON, false);

        assertThat(send(600)).containsExactly("0 to 840");
        assertThat(send(630)).isEmpty();
        assertThat(send(660)).containsExactly("0 to 659");
    }

    @Test
    void whatIsReplayedOrWasDeliveredBeforeIsNotSent() {
        state.add(alert(true, false), 0, NOON, true);
        state.add(alert(false, false), 1, NOON, true);
        state.add(alert(true, true), 2, NOON, false);

        assertThat(send(600)).isEmpty();
    }

    @Test
    void everyAlertHasItsTurnThoughAPassIsSlowerThanTheResends() {
        for (int i = 0; i < 30; i++) {
            state.add(alert("m" + i, true, false), i, NOON, false);
        }

        IntStream.of(100, 200, 300).forEach(this::send);

        assertThat(state.owed()).isEmpty();
    }

    @Test
    void noTagOverwritesALabel() {
        Map<String, String> tags = Map.of("alertname", "1", "a.b", "2", "a_b", "3", "9", "4", "__name__", "5");

        assertThat(SeriesLabels.of(new Subject("web", "key", "m", tags), Map.of("alertname", "ours")))
                .isEqualTo(Map.of(
                        "alertname",
                        "ours",
                        "toto_job",
                        "web",
                        "metric",
                        "m",
                        "series",
                        "key",
                        "tag_alertname",
                        "1",
                        "a_b",
                        "2",
                        "tag_a_b",
                        "3",
                        "tag_9",
                        "4",
                        "tag___name__",
                        "5"));
    }

    /** Each post's start and end, in seconds after noon. */
    private List<String> send(int second) {
        List<DeliveryState.Post> posts = state.due(NOON.plusSeconds(second), 10);
        state.sent(posts, NOON.plusSeconds(second));
        return posts.stream()
                .map(post -> Duration.between(NOON, post.startsAt()).toSeconds() + " to "
                        + Duration.between(NOON, post.endsAt()).toSeconds())
                .toList();
    }

    private static AlertRecord alert(boolean firing, boolean replayed) {
        return alert("m", firing, replayed);
    }

    private static AlertRecord alert(String series, boolean firing, boolean replayed) {
        return new AlertRecord(
                new Subject("web", series, series, Map.of()),
                "anomaly",
                firing,
                NOON,
                NOON,
                1.0,
                null,
                null,
                "is high",
                replayed);
    }
}
