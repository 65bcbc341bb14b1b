package io.totostreams.streams.internal.alertmanager;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.schemas.internal.json.OutputParser;
import io.totostreams.schemas.internal.records.AlertRecord;
import io.totostreams.schemas.internal.records.Subject;
import io.totostreams.streams.internal.prometheus.SeriesLabels;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DeliveryStateTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00Z");

    private DeliveryState state = new DeliveryState(Duration.ofMinutes(1), false);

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
        assertThat(state.owed()).isEmpty();
        assertThat(IntStream.rangeClosed(8, 60)
                        .mapToObj(tens -> send(10 * tens))
                        .flatMap(List::stream))
                .hasSize(5)
                .containsOnly("0 to 69");
    }

    @Test
    void anAlertThatPassedDuringAnOutageStillFiresForAPeriod() {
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
    void aResolveIsNoLongerRepeatedOnceTheAlertFiresAgain() {
        state.add(alert(true, false), 0, NOON, true);
        state.add(alert(false, false), 1, NOON, false);
        assertThat(send(70)).containsExactly("0 to 69");
        state.add(alert(true, false), 2, NOON.plusSeconds(80), false);

        assertThat(send(130)).containsExactly("80 to 370");
    }

    @Test
    void aNoticeIsSentOnlyIfWantedAndThenEndsWhenItRisesToAPage() {
        AlertRecord notice = alert(true, false).inIncident("one", false);
        state.add(notice, 0, NOON, false);
        assertThat(send(5)).isEmpty();

        state = new DeliveryState(Duration.ofMinutes(1), true);
        state.add(notice, 0, NOON, false);
        assertThat(send(5)).containsExactly("0 to 245");
        state.add(alert(true, false), 1, NOON.plusSeconds(90), false);
        assertThat(send(100)).containsExactly("0 to 99", "90 to 340");
    }

    @Test
    void aJobAddsLabelsAndAnnotationsAndAnAlertOfTheFirstReleaseKeepsItsOwn() {
        Settings settings = Settings.of(new SettingsTree(Map.of())
                .set("jobs=[{name: web, alerts: {labels: {team: storage}, annotations: {runbook_url: here}}}]"));
        PostedAlerts posted = new PostedAlerts(settings::job, URI.create("http://page/"));
        AlertRecord old = OutputParser.alert("""
    {"job": "web", "series": "m", "metric": "m", "tags": {}, "kind": "anomaly", "state": "firing", "summary": "is",
     "timestamp": "2026-03-01T12:00:00Z", "startedAt": "2026-03-01T12:00:00Z", "value": 4.627355648E9}""".getBytes(UTF_8));
        Map<String, String> released =
                Map.of("alertname", "TotoAnomaly", "toto_job", "web", "metric", "m", "series", "m");

        assertThat(posted.json(new DeliveryState.Post(old, NOON, NOON, null))).containsEntry("labels", released);
        Map<String, Object> json = posted.json(new DeliveryState.Post(old.inIncident("one", true), NOON, NOON, null));
        assertThat((Map<?, ?>) json.get("labels"))
                .hasSize(8)
                .asString()
                .contains("team=storage", "toto_incident=one", " severity=page");
        assertThat(json.get("annotations")).asString().contains("runbook_url=here", "value=4627355648");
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
                replayed,
                AlertRecord.Extent.NONE,
                firing ? null : "recovered",
                "page",
                "one");
    }
}
