package io.cryo.bench;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** What the arguments of {@code bench/run} ask for. */
final class CommandLine {
    static final String USAGE = """
            Usage: bench/run [--no-package | --no-build] [targets] [load ...] [server ...] [option ...]
                   bench/run --no-build report --results=FOLDER

            Loads:   %s
            Servers: %s

            Naming no load or no server means all of them. With "targets" it means those of the main targets, and the
            turns are shorter. "report" only writes the report of the runs that are in the folder.

              --no-package            Uses the project's build as it is, and builds only the benchmark
              --no-build              Builds nothing
              --runs=N                Makes N runs, each with new server processes
              --results=FOLDER        Adds the runs to those in that folder, and reports them together
              --release=JAR           An earlier release's cryo-standalone.jar, for the "release" servers
              --release-library=JAR   Its cryo.jar, for "release-liberty"
              --turns=N               Measures each load N times
              --warm-up=SECONDS       The longest warm-up of a load; containers and two nodes get twice as long
              --port=N --pid=N [--token=T] [--path=/cryo]
                                      The server "other": any Cryo server on that loopback port that echoes binary
                                      messages. Its process is pinned to core 0, and its CPU time is read

            It needs Linux, two cores and Node 20, and redis-server for the load "redis".
            """.formatted(words(Workload.values()), words(Contender.values()));

    private static final Set<Workload> TARGET_LOADS = EnumSet.of(
            Workload.LAUNCH, Workload.ECHO, Workload.FAN_OUT, Workload.COMPRESSION, Workload.REDIS, Workload.IDLE);
    private static final Set<Contender> TARGET_SERVERS = EnumSet.complementOf(EnumSet.of(
            Contender.LIBERTY_BARE,
            Contender.PAYARA_BARE,
            Contender.PAYARA_DIRECT,
            Contender.RELEASE_DIRECT,
            Contender.RELEASE_LIBERTY));

    private final Set<Workload> loads = EnumSet.noneOf(Workload.class);
    private final Set<Contender> servers = EnumSet.noneOf(Contender.class);
    private final Map<String, String> options = new HashMap<>();
    private final boolean targets;
    private final boolean onlyReport;

    /** Throws {@link IllegalArgumentException}, with a message for the user, if the arguments make no sense. */
    CommandLine(List<String> arguments) {
        targets = arguments.contains("targets");
        onlyReport = arguments.contains("report");
        for (String argument : arguments) {
            if (argument.matches("--(runs|turns|port|pid)=[1-9]\\d{0,8}|--warm-up=\\d{1,4}"
                    + "|--(results|release|release-library|token|path)=.+")) {
                String[] pair = argument.substring(2).split("=", 2);
                options.put(pair[0], pair[1]);
            } else if (!addByWord(argument, Workload.values(), loads)
                    && !addByWord(argument, Contender.values(), servers)
                    && !argument.matches("targets|report")) {
                throw new IllegalArgumentException("Unknown argument or wrong value: " + argument);
            }
        }
        checkOptions();
        if (loads.isEmpty()) {
            loads.addAll(targets ? TARGET_LOADS : EnumSet.allOf(Workload.class));
        }
        if (servers.isEmpty()) {
            servers.addAll(targets ? TARGET_SERVERS : EnumSet.allOf(Contender.class));
            servers.removeIf(server -> missingOption(server).isPresent());
        }
        if (options.containsKey("port")) {
            servers.add(Contender.OTHER);
        }
    }

    private void checkOptions() {
        for (Contender server : servers) {
            missingOption(server).ifPresent(option -> {
                throw new IllegalArgumentException("The server " + word(server) + " needs --" + option);
            });
        }
        for (String jar : List.of("release", "release-library")) {
            if (options.containsKey(jar) && !Files.isRegularFile(file(jar))) {
                throw new IllegalArgumentException("There is no file " + file(jar));
            }
        }
        if (options.containsKey("port") != options.containsKey("pid")) {
            throw new IllegalArgumentException("--port and --pid go together");
        }
        if (onlyReport && !options.containsKey("results")) {
            throw new IllegalArgumentException("A report needs --results");
        }
    }

    private Optional<String> missingOption(Contender server) {
        Optional<String> needed = switch (server) {
            case RELEASE, RELEASE_DIRECT, RELEASE_REDIS -> Optional.of("release");
            case RELEASE_LIBERTY -> Optional.of("release-library");
            case OTHER -> Optional.of("port");
            default -> Optional.empty();
        };
        return needed.filter(option -> !options.containsKey(option));
    }

    private static <E extends Enum<E>> boolean addByWord(String word, E[] all, Set<E> chosen) {
        Optional<E> named =
                Arrays.stream(all).filter(one -> word(one).equals(word)).findFirst();
        named.ifPresent(chosen::add);
        return named.isPresent();
    }

    /** The name of a load or a server on the command line. */
    static String word(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }

    private static String words(Enum<?>[] constants) {
        return Arrays.stream(constants)
                .map(CommandLine::word)
                .collect(Collectors.joining(" "))
                .replaceAll("(.{80,}?) ", "$1\n         ");
    }

    boolean includes(Workload load) {
        return loads.contains(load);
    }

    boolean includes(Contender server) {
        return servers.contains(server);
    }

    /** How many runs to make; 0 if only a report is wanted. */
    int runs() {
        return onlyReport ? 0 : number("runs", 1);
    }

    Timing timing() {
        Timing usual = targets ? Timing.BRIEF : Timing.THOROUGH;
        int warmUp = number("warm-up", (int) usual.longestWarmUp().toSeconds());
        return new Timing(Duration.ofSeconds(warmUp), number("turns", usual.turns()), usual.turn(), usual.attempts());
    }

    /** The folder that was given, or else a new one that is named after the present time. */
    Path resultsFolder() {
        return options.containsKey("results")
                ? file("results")
                : Path.of("target/results")
                        .resolve(DateTimeFormatter.ofPattern("yyyyMMdd-HHmmss").format(LocalDateTime.now()))
                        .toAbsolutePath();
    }

    /** The file that an option names. A relative path starts where {@code bench/run} was called, not in its folder. */
    Path file(String option) {
        return Path.of(System.getProperty("bench.caller", ""))
                .resolve(options.get(option))
                .toAbsolutePath();
    }

    int number(String option, int otherwise) {
        return Integer.parseInt(text(option, "" + otherwise));
    }

    String text(String option, String otherwise) {
        return options.getOrDefault(option, otherwise);
    }
}
