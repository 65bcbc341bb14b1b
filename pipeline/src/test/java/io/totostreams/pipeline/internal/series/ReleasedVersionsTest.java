package io.totostreams.pipeline.internal.series;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.pipeline.internal.ingest.RoutedPoint;
import io.totostreams.pipeline.internal.ingest.RoutedPointMapper;
import io.totostreams.pipeline.internal.store.ByteStore;
import io.totostreams.pipeline.internal.store.StoreDump;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What the releases' values lack is filled in, and what no release wrote is refused. */
class ReleasedVersionsTest {
    private static final String FIRST = "format-1/groups.txt";
    private static final String SECOND = "format-2/groups.txt.gz";

    @Test
    void aSeriesOfTheFirstReleaseHasNothingThatCameLater() throws IOException {
        assertThat(values(FIRST, 'S'))
                .map(SeriesHeaderMapper::fromBytes)
                .hasSize(3)
                .allSatisfy(header -> {
                    assertThat(header.lag).isNull();
                    assertThat(header.archiveBlocks.bounds()).isEmpty();
                    assertThat(header.archiveEnd).isEqualTo(Long.MIN_VALUE);
                    assertThat(header.unit).isEmpty();
                    assertThat(header.keyOwners).isEqualTo(SeriesKeyOwners.NONE);
                    assertThat(header.sender).isEqualTo(SenderNotes.NONE);
                });
    }

    @Test
    void aSeriesOfTheSecondReleaseHasNoNotesOnItsSender() throws IOException {
        assertThat(values(SECOND, 'S'))
                .map(bytes -> SeriesHeaderMapper.fromBytes(bytes).sender)
                .containsOnly(SenderNotes.NONE);
    }

    @ParameterizedTest
    @ValueSource(strings = {FIRST, SECOND})
    void aReleasedPointIsReadAndIsWrittenAsVersionTwo(String dump) throws IOException {
        assertThat(values(dump, 'E')).isNotEmpty().allSatisfy(released -> {
            RoutedPoint point = RoutedPointMapper.fromBytes(released);
            byte[] written = RoutedPointMapper.toBytes(point);

            assertThat(released).startsWith(1);
            assertThat(point.replica()).isZero();
            assertThat(written).startsWith(2);
            assertThat(RoutedPointMapper.fromBytes(written))
                    .usingRecursiveComparison()
                    .isEqualTo(point);
        });
    }

    @ParameterizedTest
    @ValueSource(bytes = {2, 3, 4})
    void aVersionThatNoReleaseWroteIsRefused(byte version) {
        assertThatThrownBy(() -> SeriesHeaderMapper.fromBytes(new byte[] {version, 0}))
                .hasMessage("a stored series has format version " + version
                        + ", which no release wrote; run the build that wrote it");
    }

    private static List<byte[]> values(String dump, char keyLetter) throws IOException {
        return StoreDump.read(dump).stream()
                .filter(entry -> entry.key()[0] == keyLetter)
                .map(ByteStore.Entry::value)
                .toList();
    }
}
