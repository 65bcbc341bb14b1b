package io.totostreams.cli.internal.bench;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** What Linux can say about the hardware and a process. Elsewhere these are unknown. */
public final class Machine {
    private Machine() {}

    public static String describe() {
        return field("/proc/cpuinfo", "model name").orElse(System.getProperty("os.arch")) + ", "
                + Runtime.getRuntime().availableProcessors() + " cores, Java " + System.getProperty("java.version");
    }

    static Optional<Long> peakResidentBytes(long pid) {
        return size(pid, "VmHWM");
    }

    public static Optional<Long> residentBytes(long pid) {
        return size(pid, "VmRSS");
    }

    private static Optional<Long> size(long pid, String name) {
        return field("/proc/" + pid + "/status", name).map(size -> 1024 * Long.parseLong(size.replace(" kB", "")));
    }

    private static Optional<String> field(String file, String name) {
        try {
            return Files.readAllLines(Path.of(file)).stream()
                    .filter(line -> line.startsWith(name))
                    .map(line -> line.substring(line.indexOf(':') + 1).strip())
                    .findFirst();
        } catch (IOException e) {
            return Optional.empty();
        }
    }
}
