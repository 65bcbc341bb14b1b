package io.totostreams.streams.internal.broker;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.totostreams.model.BadInputException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderLockTest {
    @Test
    void aBrokerTouchesNothingInAFolderThatIsInUse(@TempDir Path folder) {
        try (FolderLock unused = new FolderLock(folder)) {
            assertThatThrownBy(() -> new EmbeddedBroker(0, folder))
                    .isInstanceOf(BadInputException.class)
                    .hasMessageContaining("is in use by another broker");
        }
        assertThat(folder.resolve("kafka")).doesNotExist();
        new FolderLock(folder).close();
    }
}
