package io.totostreams.streams.internal.models;

import io.totostreams.core.internal.io.CacheFolder;
import io.totostreams.core.internal.io.Digests;
import io.totostreams.core.internal.io.FileErrors;
import io.totostreams.core.internal.io.Folders;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.ensembles.internal.mixing.Ensemble;
import io.totostreams.forecaster.internal.inference.CheckpointModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.checkpoint.Checkpoint;
import io.totostreams.model.internal.onnx.OnnxExport;
import io.totostreams.model.internal.onnx.Precision;
import io.totostreams.schemas.internal.records.PublishedModel;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Brings published models to this machine, and holds them to their checksums. */
public record Downloads(ModelTopic topic) implements ServingModels.Source {
    private static final Logger LOG = LoggerFactory.getLogger(Downloads.class);

    @Override
    public Model fetch(PublishedModel published) {
        String location = published.location();
        if (location != null) {
            // A built-in name stands for whichever version this release has, as it does in the settings.
            return AnyModel.isBuiltIn(location)
                    ? AnyModel.find(location)
                    : verified(published, AnyModel.find(location));
        }
        Path folder = root().resolve(published.sha256()).resolve(published.name());
        try {
            if (!Files.exists(folder)) {
                download(published, folder);
            }
            verify(
                    published,
                    Digests.sha256Of(published.files().stream()
                            .map(PublishedModel.File::name)
                            .filter(name -> !name.equals(Checkpoint.INDEX_FILE))
                            .map(folder::resolve)
                            .toList()));
        } catch (BadInputException e) {
            Folders.delete(folder);
            throw e;
        }
        Path alone = folder.resolve(published.name());
        return verified(
                published,
                AnyModel.find((published.files().size() == 1 && Files.exists(alone) ? alone : folder).toString()));
    }

    /** Otherwise a trainer that publishes every day would fill every instance's disk. */
    @Override
    public void keepOnly(Catalog catalog) {
        Set<String> listed = catalog.models().map(PublishedModel::sha256).collect(Collectors.toSet());
        for (File digest : children(root().toFile())) {
            if (!listed.contains(digest.getName())) {
                try {
                    children(digest).stream()
                            .filter(folder -> !folder.getName().endsWith(".part"))
                            .forEach(folder -> evictExports(AnyModel.find(folder.getPath())));
                } catch (BadInputException e) {
                    LOG.debug("{} is not a model that was ever exported", digest, e);
                }
                Folders.delete(digest.toPath());
            }
        }
    }

    private static void evictExports(Model model) {
        if (model instanceof CheckpointModel toto) {
            Arrays.stream(Precision.values()).forEach(precision -> new OnnxExport(toto.weights(), precision).evict());
        } else if (model instanceof Ensemble ensemble) {
            ensemble.members().values().stream()
                    .filter(member ->
                            member.content().folder().startsWith(model.content().folder()))
                    .forEach(Downloads::evictExports);
        }
    }

    private static List<File> children(File folder) {
        return List.of(Objects.requireNonNullElse(folder.listFiles(), new File[0]));
    }

    private Path root() {
        // With no topic, and so no id, the folder must not be the one that holds every other topic's.
        String id = topic.cluster().topics().topicId(topic.name());
        return CacheFolder.root().resolve("published").resolve(id.isEmpty() ? "none" : id);
    }

    /** The folder takes its name once it is whole, since instances on one machine share it. */
    private void download(PublishedModel published, Path folder) {
        Path draft = folder.resolveSibling(UUID.randomUUID() + ".part");
        try {
            Files.createDirectories(draft);
            assemble(published, draft);
            Files.move(draft, folder, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            if (!Files.exists(folder)) {
                throw FileErrors.cannotWrite(folder, e);
            }
        } finally {
            Folders.delete(draft);
        }
    }

    private void assemble(PublishedModel published, Path folder) {
        long total = published.files().stream()
                .mapToLong(PublishedModel.File::chunks)
                .sum();
        Iterator<Path> fileOfChunk = published.files().stream()
                .map(file -> Collections.nCopies(Math.max(0, file.chunks()), folder.resolve(file.name())))
                .flatMap(List::stream)
                .iterator();
        AtomicLong next = new AtomicLong();
        topic.readChunks((key, record) -> {
            if (record.value() != null
                    && key.equals(ModelTopic.chunkPrefix(published.upload()) + next)
                    && fileOfChunk.hasNext()) {
                append(fileOfChunk.next(), record.value());
                next.incrementAndGet();
            }
        });
        if (next.get() < total) {
            throw new BadInputException("chunk " + next + " of its " + total + " is missing from " + topic.name());
        }
    }

    private static void append(Path file, byte[] chunk) {
        try {
            Files.createDirectories(Objects.requireNonNull(file.getParent()));
            Files.write(file, chunk, StandardOpenOption.CREATE, StandardOpenOption.APPEND);
        } catch (IOException e) {
            throw FileErrors.cannotWrite(file, e);
        }
    }

    private static Model verified(PublishedModel published, Model model) {
        verify(published, model.content().digest());
        return model;
    }

    private static void verify(PublishedModel published, String digest) {
        if (!digest.equals(published.sha256())) {
            throw new BadInputException(
                    "its checksum is " + digest + ", but it was published with " + published.sha256());
        }
    }
}
