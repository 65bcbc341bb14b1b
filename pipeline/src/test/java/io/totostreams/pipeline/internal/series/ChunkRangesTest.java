package io.totostreams.pipeline.internal.series;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.NavigableSet;
import java.util.Objects;
import java.util.Random;
import java.util.TreeSet;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class ChunkRangesTest {
    @Property(tries = 50, seed = "1")
    void itAnswersAsASortedSetDoes(@ForAll long seed) {
        Random random = new Random(seed);
        NavigableSet<Long> expected = new TreeSet<>();
        ChunkRanges runs = new ChunkRanges();
        for (int turn = 0; turn < 60; turn++) {
            long added = random.nextInt(30) - 15;
            if (expected.add(added)) {
                runs.add(added);
            } else if (random.nextBoolean()) {
                assertThat(runs.first()).isEqualTo(expected.pollFirst());
                runs.removeFirst();
            }
            runs = new ChunkRanges(runs.bounds());
            for (long number = -17; number < 17; number++) {
                assertThat(runs.floor(number))
                        .isEqualTo(Objects.requireNonNullElse(expected.floor(number), ChunkRanges.NONE_BELOW));
                assertThat(runs.ceiling(number))
                        .isEqualTo(Objects.requireNonNullElse(expected.ceiling(number), ChunkRanges.NONE_ABOVE));
            }
        }
    }
}
