package io.totostreams.cli.internal.commands;

import io.totostreams.core.internal.io.Interrupts;
import io.totostreams.core.internal.series.Interval;
import io.totostreams.model.BadInputException;
import io.totostreams.pipeline.internal.config.InvalidSettingsException;
import io.totostreams.pipeline.internal.config.Secrets;
import io.totostreams.schemas.internal.json.Quoting;
import java.io.PrintWriter;
import java.time.DateTimeException;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.TypeConversionException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command tree, and the one place where failures become messages and exit codes. */
@Command(
        name = "toto-streams",
        description = "Probabilistic forecasts of Kafka metric streams, from Toto time-series models.",
        mixinStandardHelpOptions = true,
        scope = ScopeType.INHERIT,
        sortOptions = false,
        abbreviateSynopsis = true,
        usageHelpAutoWidth = true)
public final class TotoStreams {
    private static final List<Class<?>> COMMANDS = List.of(
            DemoCommand.class,
            RunCommand.class,
            CheckCommand.class,
            BrokerCommand.class,
            ReplayCommand.class,
            BackfillCommand.class,
            FeedCommand.class,
            TailCommand.class,
            ExplainCommand.class,
            ForgetCommand.class,
            TopicsCommand.class,
            ForecastCommand.class,
            BacktestCommand.class,
            CompareCommand.class,
            DetectCommand.class,
            TrainCommand.class,
            GateCommand.class,
            PublishCommand.class,
            ModelsCommand.class,
            RollbackCommand.class,
            ExportCommand.class,
            BenchCommand.class);

    private TotoStreams() {}

    public static int execute(PrintWriter out, PrintWriter err, String... args) {
        return execute(withCommandsFor(args), out, err, args);
    }

    /** Runs any tree of commands with our converters, messages and exit codes. */
    public static int execute(CommandLine commandLine, PrintWriter out, PrintWriter err, String... args) {
        commandLine
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setCaseInsensitiveEnumValuesAllowed(true)
                .registerConverter(Interval.class, TotoStreams::interval)
                .registerConverter(ZoneId.class, TotoStreams::zone)
                .setParameterExceptionHandler((error, words) -> refuse(err, usageProblem(error, words)))
                .setExecutionExceptionHandler((error, command, parsed) -> fail(err, error));

        try {
            return commandLine.execute(args.length == 0 ? new String[] {"--help"} : args);
        } catch (OutOfMemoryError e) {
            err.println("toto-streams: out of memory (" + e.getMessage() + "); give Java more, as in JAVA_OPTS=-Xmx8g");
            return ExitCode.SOFTWARE;
        } catch (LinkageError e) {
            // A native library that will not load must still end the process, whose other threads would keep it up.
            e.printStackTrace(err);
            return ExitCode.SOFTWARE;
        } finally {
            out.flush();
        }
    }

    /** Reading every command's options takes a third of a second, so only the one that is named is read, if any is. */
    private static CommandLine withCommandsFor(String[] args) {
        List<Class<?>> named = COMMANDS.stream()
                .filter(command -> args.length > 0
                        && command.getAnnotation(Command.class).name().equals(args[0]))
                .toList();
        CommandLine root = new CommandLine(new TotoStreams());
        String version = Objects.toString(TotoStreams.class.getPackage().getImplementationVersion(), "unpackaged");
        root.getCommandSpec().version("toto-streams " + version);
        (named.isEmpty() ? COMMANDS : named).forEach(root::addSubcommand);
        return root;
    }

    private static Interval interval(String text) {
        try {
            return Interval.parse(text);
        } catch (BadInputException e) {
            throw new TypeConversionException(e.getMessage());
        }
    }

    private static ZoneId zone(String text) {
        try {
            return ZoneId.of(text);
        } catch (DateTimeException e) {
            throw new TypeConversionException("'" + text + "' is not a time zone such as Europe/Paris or UTC");
        }
    }

    private static String usageProblem(ParameterException error, String[] words) {
        List<String> near =
                error instanceof UnmatchedArgumentException unmatched ? unmatched.getSuggestions() : List.of();
        String help = error.getCommandLine().getCommandSpec().qualifiedName() + " --help";
        return withoutSettings(error, words)
                + (near.isEmpty() ? "; see " + help : "; did you mean " + near.get(0) + "?");
    }

    /** A stray word beside {@code --set} may be a secret, as in {@code --set http.token SECRET}. */
    private static String withoutSettings(ParameterException error, String[] words) {
        if (error instanceof UnmatchedArgumentException unmatched) {
            boolean sets = Arrays.stream(words).anyMatch(word -> word.startsWith("--set"));
            if (unmatched.isUnknownOption()
                    && (!sets || unmatched.getUnmatched().get(0).startsWith("--"))) {
                return "Unknown option: '"
                        + Secrets.key(unmatched.getUnmatched().get(0)) + "'";
            }
            if (sets) {
                return "an argument belongs to no option; --set takes KEY=VALUE as one word";
            }
        }
        return String.valueOf(error.getMessage()).replaceFirst("(?s)--set=.*", "--set'");
    }

    private static int fail(PrintWriter err, Exception error) {
        for (Throwable cause = error; cause != null; cause = cause.getCause()) {
            if (cause instanceof InvalidSettingsException invalid) {
                invalid.faults().forEach(fault -> refuse(err, fault));
                return ExitCode.USAGE;
            }
            if (cause instanceof BadInputException) {
                return refuse(err, String.valueOf(cause.getMessage()));
            }
            if (cause instanceof Interrupts.Stopped) {
                err.println("toto-streams: stopped");
                return Interrupts.EXIT_CODE;
            }
        }
        error.printStackTrace(err);
        return ExitCode.SOFTWARE;
    }

    private static int refuse(PrintWriter err, String problem) {
        err.println("toto-streams: " + Quoting.oneLine(problem));
        return ExitCode.USAGE;
    }
}
