package io.totostreams.cli.internal.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** A command that prints its results and fails by throwing. */
abstract class Subcommand implements Callable<Integer> {
    @Spec
    private CommandSpec spec;

    abstract void run(PrintWriter out) throws IOException, InterruptedException;

    @Override
    public final Integer call() throws IOException, InterruptedException {
        run(spec.commandLine().getOut());
        return ExitCode.OK;
    }

    /** The long names of the options on the command line. */
    Stream<String> givenOptions() {
        return spec.commandLine().getParseResult().matchedOptions().stream().map(option -> option.longestName());
    }
}
