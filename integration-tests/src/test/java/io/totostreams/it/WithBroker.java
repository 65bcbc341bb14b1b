package io.totostreams.it;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Gives each test the shared broker and a folder of its own. */
abstract class WithBroker {
    @TempDir
    Path folder;

    Estate estate;

    @BeforeEach
    void connect() {
        estate = new Estate(folder);
    }

    @AfterEach
    void disconnect() {
        estate.close();
    }
}
