package io.totostreams.streams.internal.models;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.schemas.internal.records.PublishedModel;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class PublisherTest {
    private final List<List<PublishedModel>> written = new ArrayList<>(List.of(List.of(model("old"))));

    @Test
    void twoPublishersThatReadTheSameListBothStayInIt() {
        List<PublishedModel> seen = written.get(0);

        Publisher.putFirst(model("a"), seen, this::replace);
        assertThat(written).hasSize(2);
        Publisher.putFirst(model("b"), seen, this::replace);

        assertThat(written.get(written.size() - 1)).map(PublishedModel::name).containsExactly("b", "a", "old");
    }

    private List<PublishedModel> replace(List<PublishedModel> models) {
        written.add(models);
        return written.get(written.size() - 2);
    }

    private static PublishedModel model(String name) {
        return new PublishedModel(name, "0".repeat(64), Instant.EPOCH, name, null, List.of());
    }
}
