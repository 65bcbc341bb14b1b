package io.totostreams.ensembles.internal.mixing;

import io.totostreams.ensembles.internal.gate.Layout;
import io.totostreams.ensembles.internal.members.Members;
import io.totostreams.model.BadInputException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Finds the members of a bundle in Datadog's layout, which names them and does not say where they are. */
final class OfficialPool {
    private static final Logger LOG = LoggerFactory.getLogger(OfficialPool.class);

    private static final Map<String, String> ON_THE_HUB = Map.of(
            "chronos-2", "amazon/chronos-2",
            "timesfm-2.5", "google/timesfm-2.5-200m-pytorch",
            "toto-2.0-4m", "Datadog/Toto-2.0-4m",
            "toto-2.0-22m", "Datadog/Toto-2.0-22m",
            "toto-2.0-313m", "Datadog/Toto-2.0-313m",
            "toto-2.0-1b", "Datadog/Toto-2.0-1B",
            "toto-2.0-2.5b", "Datadog/Toto-2.0-2.5B");

    private OfficialPool() {}

    /** Leaves out the members that cannot be had, as the official replay does with those that have no predictions. */
    static Pool of(Path folder, Layout layout) {
        Map<String, String> members = new LinkedHashMap<>();
        for (String name : layout.members()) {
            try {
                members.put(name, inFolder(folder, name).orElseGet(() -> onTheHub(name)));
            } catch (BadInputException e) {
                LOG.warn("the bundle {} goes without {}: {}", folder, name, e.getMessage());
            }
        }
        if (members.isEmpty()) {
            throw new BadInputException("no member of the bundle " + folder + " was found; it needs " + Pool.FILE
                    + " to say where they are, such as {\"members\": {\"chronos-2\": \"amazon/chronos-2\"}}");
        }
        return new Pool(members, null, false, 0);
    }

    private static Optional<String> inFolder(Path folder, String name) {
        return Stream.of(Pool.MEMBERS_FOLDER + "/" + name, Pool.MEMBERS_FOLDER + "/" + name + ".onnx")
                .filter(where -> Files.exists(folder.resolve(where)))
                .findFirst();
    }

    /** Downloads it, since only that tells whether the hub has it. */
    private static String onTheHub(String name) {
        String id = ON_THE_HUB.get(name);
        if (id == null) {
            throw new BadInputException(
                    "it can only be run from an export, saved as " + Pool.MEMBERS_FOLDER + "/" + name + ".onnx");
        }
        Members.find(id);
        return id;
    }
}
