package io.totostreams.pipeline.internal.series;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.pipeline.internal.store.MemoryStore;
import org.junit.jupiter.api.Test;

class DayNotesTest {
    private final GroupStore store = new GroupStore(new MemoryStore());

    @Test
    void aVersionThatNoReleaseWroteIsRefused() {
        store.putNote(7, 0, new byte[] {1, 0, 0, 0, 0, 0, 0, 0, 100});

        assertThatThrownBy(() -> new DailyFitStore(store, 7).get(DailyFitStore.Topic.NORMS))
                .hasMessageContaining("has format version 1, which no release wrote");
    }

    @Test
    void aNoteLastsUntilTheHistoryBeforeItsEndChanges() {
        DailyFitStore notes = new DailyFitStore(store, 7);

        notes.put(DailyFitStore.Topic.NORMS, 100, new byte[] {11});
        notes.put(DailyFitStore.Topic.BASELINE, 100, new byte[] {22});
        notes.put(DailyFitStore.Topic.EARLY_NORMS, 50, new byte[] {33});
        notes.historyChanged(100);
        assertThat(notes.get(DailyFitStore.Topic.NORMS)).containsExactly(11);
        assertThat(notes.get(DailyFitStore.Topic.BASELINE)).containsExactly(22);

        notes.historyChanged(99);
        assertThat(notes.get(DailyFitStore.Topic.NORMS)).isNull();
        assertThat(notes.get(DailyFitStore.Topic.BASELINE)).isNull();
        assertThat(notes.get(DailyFitStore.Topic.EARLY_NORMS)).containsExactly(33);
    }
}
