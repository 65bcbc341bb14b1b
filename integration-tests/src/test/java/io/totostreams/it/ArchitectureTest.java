package io.totostreams.it;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Instant;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses PRODUCT = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("io.totostreams");

    /** Each line is a name, and all that it may use. */
    private static final String MODULES = """
    core:
    schemas:
    model: core
    forecaster: core model
    ensembles: core model forecaster
    pipeline: core model forecaster schemas
    files: core model forecaster schemas pipeline
    streams: core model forecaster schemas pipeline files ensembles
    trainer: core model forecaster schemas pipeline files ensembles streams
    cli: core model forecaster schemas pipeline files ensembles streams trainer
    """;

    private static final String PIPELINE = """
    store:
    promql:
    config: promql
    legacy: store
    ingest: config store legacy
    series: config store legacy ingest
    derived: config store legacy ingest series promql
    seasonal: store series
    detect: config store series seasonal
    incident: store
    alert: config store ingest detect incident
    forecast: config store legacy series seasonal detect alert
    group: config store legacy ingest series derived seasonal detect incident alert forecast
    view: config detect incident alert
    runner: config store ingest series derived seasonal incident alert forecast group
    legacy.alert: config store ingest detect incident alert
    """;

    @Test
    void modulesDependInOneDirection() {
        // The documented exception is in core, under the package that it has always had.
        assertArrows(MODULES, name -> "io.totostreams." + name + (name.equals("model") ? ".internal.." : ".."));
    }

    @Test
    void thePipelinesPackagesFollowAPointsWay() {
        assertArrows(PIPELINE, name -> "io.totostreams.pipeline.internal." + name);
        assertThat(PRODUCT.getPackage("io.totostreams.pipeline.internal").getSubpackagesInTree())
                .hasSize((int) PIPELINE.lines().count());
    }

    private static void assertArrows(String table, UnaryOperator<String> packageOf) {
        var layers = layeredArchitecture().consideringOnlyDependenciesInLayers();
        List<String[]> rows = table.lines().map(line -> line.split(":? |:$")).toList();
        for (String[] row : rows) {
            layers = layers.layer(row[0]).definedBy(packageOf.apply(row[0]));
        }
        for (String[] row : rows) {
            layers = layers.whereLayer(row[0]).mayOnlyAccessLayers(row);
        }
        layers.check(PRODUCT);
    }

    @Test
    void closingAStepNeedsNoModel() {
        noClasses()
                .that()
                .resideInAPackage("io.totostreams.pipeline.internal.series..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("..inference..", "..toto..", "..forecast..")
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
