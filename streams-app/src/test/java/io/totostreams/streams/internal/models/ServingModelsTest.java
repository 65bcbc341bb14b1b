package io.totostreams.streams.internal.models;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.forecaster.internal.runtime.Compute;
import io.totostreams.forecaster.internal.toto.Toto;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.checkpoint.CheckpointWriter;
import io.totostreams.model.internal.checkpoint.Tensor;
import io.totostreams.model.internal.network.Architecture;
import io.totostreams.model.internal.source.Models;
import io.totostreams.pipeline.internal.config.Settings;
import io.totostreams.pipeline.internal.config.SettingsTree;
import io.totostreams.pipeline.internal.forecast.Assignment;
import io.totostreams.pipeline.internal.forecast.ModelAssignments;
import io.totostreams.schemas.internal.records.PublishedModel;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServingModelsTest {
    private static final String FIXTURES = "../forecaster/src/test/resources/";

    private final Map<String, Architecture> available = new HashMap<>();
    private final Architecture configured = Models.find(FIXTURES + "toto2/interleaved");
    private final PublishedModel first = published(Models.find(FIXTURES + "toto2/official-style"));
    private final PublishedModel second = published(Models.find(FIXTURES + "toto1/patch-scaler"));
    private final SimpleMeterRegistry registry = new SimpleMeterRegistry();
    private final List<Runnable> queuedForLoader = new ArrayList<>();
    private final ServingModels models = new ServingModels(
            Settings.of(new SettingsTree(Map.of()).set("jobs=[{name: web, context: 16}, {name: db}]")),
            Map.of("starter", new Toto(configured)),
            Compute.cpu(1),
            model -> new Toto(available.get(model.id())),
            queuedForLoader::add,
            registry,
            InstantSource.system());

    @AfterEach
    void close() {
        models.close();
    }

    @Test
    void aJobsOwnModelOutranksTheOneForAllWhichOutranksTheSetting() {
        String setting = configured.checkpoint().id();
        assertThat(serving(Catalog.EMPTY)).containsExactly(setting, setting);
        assertThat(models.assignments().inUse()).hasSize(1);
        assertThat(serving(Catalog.EMPTY.with("db", List.of(first)))).containsExactly(setting, first.id());
        assertThat(serving(Catalog.EMPTY.with("db", List.of(first)).with("*", List.of(second))))
                .containsExactly(second.id(), first.id());
        assertThat(serving(Catalog.EMPTY)).containsExactly(setting, setting);
    }

    @Test
    void aJobThatNamesItsModelIsMovedOnlyByWhatIsPublishedForIt() {
        try (ServingModels own = new ServingModels(
                Settings.of(new SettingsTree(Map.of()).set("jobs=[{name: web, model: linear}, {name: db}]")),
                Map.of("starter", new Toto(configured), "linear", Members.find("linear")),
                Compute.cpu(1),
                model -> new Toto(available.get(model.id())),
                Runnable::run,
                registry,
                InstantSource.system())) {
            own.update(Catalog.EMPTY.with("*", List.of(first)));
            assertThat(own.ids().values())
                    .containsExactly(Members.find("linear").id(), first.id());

            own.update(Catalog.EMPTY.with("web", List.of(second)));
            assertThat(own.ids().values())
                    .containsExactly(second.id(), configured.checkpoint().id());
        }
    }

    @Test
    void aModelWithNonFiniteOutputIsRefusedAndTheOldOneKeepsItsCache(@TempDir Path folder) {
        serving(Catalog.EMPTY.with("*", List.of(first)));
        Map<String, Assignment> before = models.assignments().current();

        serving(Catalog.EMPTY.with("*", List.of(published(notFinite(folder)), first)));

        assertThat(models.assignments().current()).isEqualTo(before);
        assertThat(models.refused())
                .hasSize(2)
                .allMatch(refused -> refused.cause().matches(".* predicted (NaN|-?Infinity)"));
        assertThat(registry.counter("toto.models.refused").count()).isEqualTo(2);
    }

    @Test
    void aModelWhosePatchIsLongerThanOneJobsContextServesTheOthers() {
        PublishedModel starter = published(Models.find("starter"));

        assertThat(serving(Catalog.EMPTY.with("*", List.of(starter, first)))).containsExactly(first.id(), starter.id());
        assertThat(models.refused()).singleElement().asString().contains("job=web", "context must be at least 32");
    }

    @Test
    void aSwapOfOneJobsModelLeavesTheOtherItsEngine() {
        serving(Catalog.EMPTY);
        Assignment before = models.assignments().current().get("web");

        serving(Catalog.EMPTY.with("db", List.of(first)));

        assertThat(models.assignments().current().get("web")).isEqualTo(before);
    }

    @Test
    void aFailureOnOneGroupLoadsAFallbackAndOnMostWithdrawsTheModelFromThatJobAlone() {
        Catalog catalog = Catalog.EMPTY.with("*", List.of(second, first));
        serving(catalog);

        fail("db", false);
        assertThat(serving(catalog)).containsExactly(second.id(), second.id());
        assertThat(models.assignments()
                        .current()
                        .get("db")
                        .fallback()
                        .loaded()
                        .model()
                        .id())
                .isEqualTo(first.id());

        fail("db", true);
        assertThat(serving(catalog)).containsExactly(second.id(), first.id());
        assertThat(models.assignments().current().values()).allMatch(assignment -> assignment.fallback() == null);
    }

    @Test
    void theModelSettingHasNoFallbackAndIsNeverWithdrawn() {
        serving(Catalog.EMPTY);

        fail("web", true);

        assertThat(serving(Catalog.EMPTY)).containsOnly(configured.checkpoint().id());
        assertThat(models.assignments().current().get("web").hasFallback()).isFalse();
    }

    private void fail(String job, boolean widespread) {
        Map<String, Assignment> before = models.assignments().current();
        models.report(new ModelAssignments.Failure(job, before.get(job).engine().loaded(), "overflow", widespread));
        assertThat(models.assignments().current())
                .as("nothing is loaded by the thread that reports")
                .isEqualTo(before);
        queuedForLoader.remove(0).run();
    }

    private static Architecture notFinite(Path folder) {
        Checkpoint sound = Models.find(FIXTURES + "toto1/patch-scaler").checkpoint();
        Map<String, Tensor> tensors = new LinkedHashMap<>();
        sound.tensors()
                .shapes()
                .keySet()
                .forEach(name -> tensors.put(name, sound.tensors().read(name).times(1e15)));
        CheckpointWriter.write(folder, sound.config(), tensors);
        return Models.find(folder.toString());
    }

    private List<String> serving(Catalog catalog) {
        models.update(catalog);
        return models.assignments().current().values().stream()
                .map(assignment -> assignment.engine().loaded().model().id())
                .toList();
    }

    private PublishedModel published(Architecture model) {
        Checkpoint checkpoint = model.checkpoint();
        available.put(checkpoint.id(), model);
        return new PublishedModel(checkpoint.name(), checkpoint.digest(), Instant.EPOCH, "upload", null, List.of());
    }
}
