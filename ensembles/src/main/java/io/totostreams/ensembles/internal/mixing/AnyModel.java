package io.totostreams.ensembles.internal.mixing;

import io.totostreams.core.internal.io.Digests;
import io.totostreams.ensembles.internal.gate.Layout;
import io.totostreams.ensembles.internal.gate.Manifest;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.forecaster.internal.catalog.ModelFinder;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.BadInputException;
import io.totostreams.model.internal.source.Models;
import io.totostreams.model.internal.source.Starter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Finds models by the names that users give them. */
public final class AnyModel {
    private static final List<String> FILES = List.of(
            Pool.FILE,
            Layout.MEMBERS_FILE,
            Layout.COLUMNS_FILE,
            Layout.TYPES_FILE,
            Layout.CATEGORIES_FILE,
            Manifest.FILE);

    private AnyModel() {}

    /** How {@code TotoForecaster} reaches this module. */
    public static final class Finder implements ModelFinder {
        @Override
        public Model find(String name) {
            return AnyModel.find(name);
        }
    }

    /** An ensemble, or what could be a member of one. */
    public static Model find(String name) {
        if (Models.isBuiltInEnsemble(name)) {
            return open(name, Starter.unpack(name, FILES));
        }
        Path folder = Path.of(name).toAbsolutePath().normalize();
        boolean isBundle = !Members.isBuiltIn(name)
                && (Files.exists(folder.resolve(Manifest.FILE)) || Files.exists(folder.resolve(Pool.FILE)));
        return isBundle ? open(String.valueOf(folder.getFileName()), folder) : Members.find(name);
    }

    /** Whether every installation has a model of this name, so that the name is all that needs passing on. */
    public static boolean isBuiltIn(String name) {
        return Models.isBuiltInEnsemble(name) || Members.isBuiltIn(name);
    }

    /** The checksum covers the members inside the folder. Others are named, and each instance finds them for itself. */
    private static Ensemble open(String name, Path folder) {
        Layout layout = Layout.read(folder);
        boolean namesMembers = Files.exists(folder.resolve(Pool.FILE));
        Pool pool = namesMembers ? Pool.read(folder, layout) : OfficialPool.of(folder, layout);
        List<Path> files = FILES.stream()
                .map(folder::resolve)
                .filter(Files::exists)
                .collect(Collectors.toCollection(ArrayList::new));
        Map<String, Model> members = new LinkedHashMap<>();
        pool.members().forEach((member, where) -> {
            Path local = folder.resolve(where).normalize();
            boolean isLocal = !Members.isBuiltIn(where) && Files.exists(local);
            if (!isLocal && Pool.isPath(where)) {
                throw new BadInputException("the ensemble " + folder + " lacks " + where + ", its member " + member);
            }
            Model model = Members.find(isLocal ? local.toString() : where);
            members.put(member, model);
            if (isLocal && local.startsWith(folder)) {
                model.content().files().stream()
                        .filter(file -> !files.contains(file))
                        .forEach(files::add);
            }
        });
        return new Ensemble(new Model.Content(name, Digests.sha256Of(files), folder, files), pool, members);
    }
}
