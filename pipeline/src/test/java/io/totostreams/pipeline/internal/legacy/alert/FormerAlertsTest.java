package io.totostreams.pipeline.internal.legacy.alert;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class FormerAlertsTest {
    private final Settings settings = Settings.of(new SettingsTree(Map.of()).set("jobs=[{name: web}]"));
    private final List<String> groups = new ArrayList<>();
    private final FormerAlerts alerts = new FormerAlerts(
            settings::job,
            id -> id.series().startsWith("stored") ? "its/group" : null,
            (group, key, value) -> groups.add(group));

    @Test
    void aSeriesWhoseNameDoesNotTellItsGroupIsLookedUp() {
        Stream.of("stored/web", "stored{otel.source=\"b\"}/web", "stored/removed", "other/removed")
                .forEach(series -> alerts.take(key('I', series), new byte[] {1}));

        assertThat(groups).containsExactly("web/stored", "its/group", "its/group", "removed/other");
    }

    @Test
    void aVersionThatNoReleaseWroteIsNamed() {
        alerts.take(key('S', "m/web"), new byte[] {4, 0});

        assertThatThrownBy(alerts::finish).hasMessageContaining("format version 4");
    }

    private static byte[] key(char letter, String series) {
        return (letter + "\0".repeat(Long.BYTES) + series).getBytes(UTF_8);
    }
}
