package io.totostreams.it;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class ThreadsIT extends WithBroker {
    @Test
    void aBackgroundThreadThatDiesFailsTheHealthCheckAndTheService() throws IOException {
        LocalService service = new LocalService(folder, estate.config("mortal", """
                model: linear
                input: {topics: [NAME.metrics]}
                alerts.enabled: false
                """));
        try {
            Thread follower = Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().equals("follow-mortal.models"))
                    .findAny()
                    .orElseThrow();
            follower.getUncaughtExceptionHandler().uncaughtException(follower, new StackOverflowError());

            assertThatThrownBy(() -> service.get("health/live")).hasMessageContaining("503");
        } finally {
            assertThatThrownBy(service::close).hasRootCauseInstanceOf(StackOverflowError.class);
        }
    }
}
