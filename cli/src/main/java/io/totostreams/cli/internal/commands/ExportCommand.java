package io.totostreams.cli.internal.commands;

import io.totostreams.model.internal.onnx.OnnxExport;
import io.totostreams.model.internal.source.Models;
import java.io.PrintWriter;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "export", description = "Writes a model as ONNX, with the KV cache as inputs and outputs.")
final class ExportCommand extends Subcommand {
    @Parameters(paramLabel = "MODEL", description = "starter, a folder, or a hub id such as Datadog/Toto-2.0-22m.")
    private String model;

    @Option(names = "--out", required = true, paramLabel = "DIR", description = "For model.onnx and its weights file.")
    private Path folder;

    @Override
    void run(PrintWriter out) {
        out.println("wrote " + new OnnxExport(Models.find(model)).writeTo(folder));
    }
}
