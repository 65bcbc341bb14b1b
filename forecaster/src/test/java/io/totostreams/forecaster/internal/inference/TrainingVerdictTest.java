package io.totostreams.forecaster.internal.inference;

import static org.assertj.core.api.Assertions.assertThat;

import io.totostreams.forecaster.internal.catalog.Checkpoints;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrainingVerdictTest {
    @Test
    void onlyTheVeryModelThatLostIsWarnedOf(@TempDir Path folder) throws IOException {
        for (Path file : Checkpoints.find("src/test/resources/toto2/interleaved")
                .content()
                .files()) {
            Files.copy(file, folder.resolve(file.getFileName()));
        }
        Model model = Checkpoints.find(folder.toString());
        assertThat(TrainingVerdict.warningAbout(model)).isEmpty();

        new TrainingVerdict(model.content().digest(), "its base", 1.031).writeTo(folder);
        assertThat(TrainingVerdict.warningAbout(model))
                .get()
                .asString()
                .contains("no better than its base", "3.1% higher");

        new TrainingVerdict(model.content().digest(), "its base", 0.9).writeTo(folder);
        assertThat(TrainingVerdict.warningAbout(model)).isEmpty();

        new TrainingVerdict("an earlier model's", "its base", 1.031).writeTo(folder);
        assertThat(TrainingVerdict.warningAbout(model)).isEmpty();
    }
}
