package io.cryo.bench;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The command line. */
record Options(List<String> words, Map<String, String> other) {
    private static final List<String> LOADS = List.of("echo", "cale", "fan-out", "scaling", "memory", "micro");
    private static final List<String> SERVERS =
            List.of("ws", "bun", "faye", "socket-io", "standalone", "standalone-direct", "liberty", "payara", "other");

    static final String USAGE = """
            Usage: bench/run [--no-build] [load ...] [server ...] [--port=N --pid=N [--token=T] [--path=/cryo] [--name=N]]
              loads:   %s
              servers: %s
            Naming none means all. "other" is any Cryo server that echoes binary messages on that loopback port;
            its process is pinned to core 0 and its CPU time read. Needs Linux, two cores and Node 20.""".formatted(String.join(" ", LOADS), String.join(" ", SERVERS));

    /** Empty if the arguments make no sense. */
    static Optional<Options> parse(String[] arguments) {
        Options options = new Options(new ArrayList<>(), new HashMap<>());
        for (String argument : arguments) {
            if (LOADS.contains(argument) || SERVERS.contains(argument)) {
                options.words.add(argument);
            } else if (argument.matches("--(port|pid)=\\d+|--(token|path|name)=.+")) {
                String[] pair = argument.substring(2).split("=", 2);
                options.other.put(pair[0], pair[1]);
            } else {
                return Optional.empty();
            }
        }
        boolean complete = options.other.keySet().containsAll(List.of("port", "pid"));
        return complete || (options.other.isEmpty() && !options.words.contains("other"))
                ? Optional.of(options)
                : Optional.empty();
    }

    boolean includes(String word) {
        List<String> kind = LOADS.contains(word) ? LOADS : SERVERS;
        return words.contains(word) || words.stream().noneMatch(kind::contains);
    }

    /** Whether the server is wanted, for one of the loads that it can take. */
    boolean runs(String server, String... loads) {
        return includes(server) && List.of(loads).stream().anyMatch(this::includes);
    }
}
