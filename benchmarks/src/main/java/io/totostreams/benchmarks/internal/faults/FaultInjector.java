package io.totostreams.benchmarks.internal.faults;

import io.totostreams.cli.internal.bench.JavaProcess;
import io.totostreams.core.internal.io.Folders;
import io.totostreams.ensembles.internal.mixing.AnyModel;
import io.totostreams.forecaster.internal.inference.Model;
import io.totostreams.model.internal.source.Models;
import io.totostreams.schemas.internal.records.ModelList;
import io.totostreams.streams.internal.models.Publisher;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;

/** Does one fault while points keep coming. */
final class FaultInjector {
    private static final List<String> MODELS = List.of(Models.STARTER, "linear");
    private static final int CORRUPT_BYTES = 64;

    private final SoakCluster processes;
    private final SoakFeed feed;
    private final Oracle oracle;
    private final Publisher publisher;
    private final Overload overload;
    private final Random random;
    private int swaps;

    FaultInjector(
            SoakCluster processes,
            SoakFeed feed,
            Oracle oracle,
            Publisher publisher,
            Overload overload,
            Random random) {
        this.overload = overload;
        this.processes = processes;
        this.feed = feed;
        this.oracle = oracle;
        this.publisher = publisher;
        this.random = random;
    }

    /** Returns when the fault has ended. {@code catchUp} waits until all points so far have been processed. */
    void inject(Fault fault, int victim, Runnable catchUp) throws IOException {
        switch (fault) {
            case KILL -> processes.instance(victim).kill();
            case KILL_AND_RESTART, LOST_STATE -> {
                processes.instance(victim).kill();
                if (fault == Fault.LOST_STATE) {
                    Folders.delete(processes.state(victim));
                }
                processes.start(victim);
            }
            case CORRUPT_STATE -> {
                processes.instance(victim).close();
                corrupt(processes.state(victim));
                processes.start(victim);
            }
            case PAUSE -> pause(processes.instance(victim));
            case BROKER_PAUSE -> pause(processes.broker());
            case BROKER_RESTART -> {
                processes.broker().kill();
                processes.startBroker();
            }
            case TOPIC_DELETED -> feed.deleteSide();
            case TOPIC_REPLACED -> {
                // A series' points in two topics at once have no order that the oracle could know.
                catchUp.run();
                feed.deleteSide();
                feed.openSide(random.nextInt(1, 100));
                catchUp.run();
            }
            case OVERLOAD -> overload.run();
            case MODEL_SWAP -> {
                catchUp.run();
                swapModel();
            }
        }
    }

    /** For up to twice the time after which a group gives up on a member. */
    private void pause(JavaProcess process) throws IOException {
        signal(process, "STOP");
        try {
            feed.sendFor(Duration.ofSeconds(random.nextInt(1, 20)));
        } finally {
            signal(process, "CONT");
        }
    }

    private void corrupt(Path state) throws IOException {
        try (Stream<Path> files = Files.walk(state)) {
            for (Path table :
                    files.filter(file -> file.toString().endsWith(".sst")).toList()) {
                try (RandomAccessFile file = new RandomAccessFile(table.toFile(), "rw")) {
                    byte[] junk = new byte[CORRUPT_BYTES];
                    Random place = new Random(file.length());
                    place.nextBytes(junk);
                    file.seek(place.nextLong(file.length() - CORRUPT_BYTES));
                    file.write(junk);
                }
            }
        }
    }

    /** While nothing is under way, so that the oracle knows which forecasts are the new model's. */
    private void swapModel() {
        String name = MODELS.get(++swaps % MODELS.size());
        Model model = AnyModel.find(name);
        publisher.publish(model.content(), ModelList.ALL_JOBS, name);
        FaultSoak.waitUntil("the new model", () -> processes.allHave("model", model.id()));
        oracle.serve(name);
    }

    /** Java can send no signal but the two that end a process. */
    private static void signal(JavaProcess process, String name) throws IOException {
        new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                .start()
                .onExit()
                .join();
    }
}
