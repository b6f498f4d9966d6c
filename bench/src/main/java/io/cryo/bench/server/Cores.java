package io.cryo.bench.server;

import java.io.IOException;
import java.util.List;

/** Pins processes to cores: the servers to the first, and the load generator to the second. */
public final class Cores {
    static final String BOTH = "0,1";

    private static final int ATTEMPTS = 5;

    private Cores() {}

    public static void pinServers(List<ProcessHandle> servers) throws IOException, InterruptedException {
        for (ProcessHandle server : servers) {
            pin(server, "0");
        }
    }

    public static void pinGenerator() throws IOException, InterruptedException {
        pin(ProcessHandle.current(), "1");
    }

    /** Lets the processes use both cores. */
    public static void unpin(List<ProcessHandle> processes) throws IOException, InterruptedException {
        for (ProcessHandle process : processes) {
            pin(process, BOTH);
        }
    }

    /** Tries several times, because {@code taskset} fails if one of the process's threads ends while it runs. */
    private static void pin(ProcessHandle process, String cores) throws IOException, InterruptedException {
        for (int attempt = 1; ; attempt++) {
            try {
                ExternalPrograms.output("taskset", "--all-tasks", "--pid", "--cpu-list", cores, "" + process.pid());
                return;
            } catch (IOException failure) {
                if (attempt == ATTEMPTS) {
                    throw failure;
                }
            }
        }
    }
}
