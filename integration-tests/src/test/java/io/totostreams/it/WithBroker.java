package io.totostreams.it;

import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Gives the tests of a class the shared broker and one folder. Each JVM runs one class at a time. */
abstract class WithBroker {
    @TempDir
    static Path folder;

    static Estate estate;

    @BeforeAll
    static void connect() {
        estate = new Estate(folder);
    }

    @AfterAll
    static void disconnect() {
        estate.close();
    }
}
