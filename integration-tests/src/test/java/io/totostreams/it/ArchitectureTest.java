package io.totostreams.it;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.totostreams");

    @Test
    void modulesDependInOneDirection() {
        var modules = layeredArchitecture().consideringOnlyDependenciesInLayers();
        for (String module : new String[] {
            "schemas", "model", "forecaster", "ensembles", "pipeline", "files", "streams", "trainer", "cli"
        }) {
            modules = modules.layer(module).definedBy("io.totostreams." + module + "..");
        }
        modules.whereLayer("schemas")
                .mayNotAccessAnyLayer()
                .whereLayer("model")
                .mayNotAccessAnyLayer()
                .whereLayer("forecaster")
                .mayOnlyAccessLayers("model")
                .whereLayer("ensembles")
                .mayOnlyAccessLayers("forecaster", "model")
                .whereLayer("pipeline")
                .mayOnlyAccessLayers("forecaster", "model", "schemas")
                .whereLayer("files")
                .mayOnlyAccessLayers("pipeline", "forecaster", "model", "schemas")
                .whereLayer("streams")
                .mayOnlyAccessLayers("files", "pipeline", "ensembles", "forecaster", "model", "schemas")
                .whereLayer("trainer")
                .mayOnlyAccessLayers("streams", "files", "pipeline", "ensembles", "forecaster", "model", "schemas")
                .check(PRODUCT);
    }

    @Test
    void closingAStepNeedsNoModel() {
        noClasses()
                .that()
                .resideInAPackage("io.totostreams.pipeline.internal.steps..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..inference..", "..toto..", "..forecasts..")
                .check(PRODUCT);
    }

    @Test
    void thePipelineKnowsNoFamilyOfModels() {
        noClasses()
                .that()
                .resideInAnyPackage("io.totostreams.pipeline..", "io.totostreams.forecaster.internal.inference..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..toto..", "..catalog..", "..ensembles..")
                .check(PRODUCT);
    }

    @Test
    void thePipelineAndAllBeneathItKnowNothingOfKafka() {
        noClasses()
                .that()
                .resideInAnyPackage(
                        "io.totostreams.files..",
                        "io.totostreams.pipeline..",
                        "io.totostreams.ensembles..",
                        "io.totostreams.forecaster..",
                        "io.totostreams.model..",
                        "io.totostreams.schemas..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.apache.kafka..")
                .check(PRODUCT);
    }

    /** The broker's libraries are optional, so an application that embeds the topology lacks them. */
    @Test
    void onlyTheCommandsNeedTheEmbeddedBroker() {
        noClasses()
                .that()
                .resideOutsideOfPackages("io.totostreams.streams.internal.broker", "io.totostreams.cli..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "io.totostreams.streams.internal.broker",
                        "kafka..",
                        "org.apache.kafka.coordinator..",
                        "org.apache.kafka.metadata..",
                        "org.apache.kafka.server..")
                .check(PRODUCT);
    }

    @Test
    void packagesFormNoCycles() {
        slices().matching("io.totostreams.(*).internal.(**)")
                .should()
                .beFreeOfCycles()
                .check(PRODUCT);
    }

    @Test
    void theServiceReadsOnlyTheClockThatItIsGiven() {
        noClasses()
                .that()
                .resideInAnyPackage("io.totostreams.pipeline..", "io.totostreams.streams..")
                .should()
                .callMethod(System.class, "currentTimeMillis")
                .orShould()
                .callMethod(Instant.class, "now")
                .check(PRODUCT);
    }

    @Test
    void onlyOneClassCanStartDjl() {
        noClasses()
                .that()
                .doNotHaveSimpleName("Engines")
                .should()
                .callMethod("ai.djl.engine.Engine", "getEngine", "java.lang.String")
                .orShould()
                .callMethod("ai.djl.engine.Engine", "getInstance")
                .orShould()
                .callMethod("ai.djl.ndarray.NDManager", "newBaseManager")
                .check(PRODUCT);
    }

    @Test
    void thePublicSurfaceIsWhatWeMeanToKeep() {
        classes()
                .that()
                .resideOutsideOfPackage("..internal..")
                .should()
                .haveNameMatching(".*\\.(Main|BadInputException|TotoForecaster|TotoTopology|package-info)")
                .check(PRODUCT);
    }
}
