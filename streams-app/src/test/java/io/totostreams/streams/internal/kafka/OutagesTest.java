package io.totostreams.streams.internal.kafka;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class OutagesTest {
    private final Outages outages = new Outages();

    @Test
    void theLookThatEndsAnOutageVouchesOnlyForItsStartAndTheNextWaitsForProducers() {
        outages.ask(1000);
        outages.ask(16_000);

        assertThat(outages.ask(31_000)).isEqualTo(1000);
        assertThat(outages.answer(31_002)).hasSeconds(5);
        assertThat(outages.ask(36_002)).isEqualTo(36_002);
        assertThat(outages.answer(36_004)).hasMillis(2);
    }

    @Test
    void aBrokerThatIsAlwaysSlowStillLetsTimePass() {
        for (long now = 0; now < 60_000; now += 6000) {
            assertThat(outages.ask(now)).isEqualTo(now);
            assertThat(outages.answer(now + 3000)).hasSeconds(3);
        }
    }
}
