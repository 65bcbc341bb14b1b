package io.totostreams.cli;

import io.totostreams.cli.internal.commands.TotoStreams;
import io.totostreams.core.internal.io.Interrupts;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;

/** The {@code toto-streams} command. */
public final class Main {
    private Main() {}

    public static void main(String[] args) throws ReflectiveOperationException {
        Interrupts.install();
        PrintWriter out = new PrintWriter(new FileOutputStream(FileDescriptor.out), false, StandardCharsets.UTF_8);
        PrintWriter err = new PrintWriter(new FileOutputStream(FileDescriptor.err), true, StandardCharsets.UTF_8);
        System.exit(TotoStreams.execute(out, err, args));
    }
}
