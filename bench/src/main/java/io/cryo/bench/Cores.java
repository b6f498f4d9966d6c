package io.cryo.bench;

import java.io.IOException;

/** Gives the server the first core and the load generator the second. */
final class Cores {
    private static final int ATTEMPTS = 5;

    private Cores() {}

    static void pinServer(ProcessHandle server) throws IOException, InterruptedException {
        pin(server, "0");
    }

    static void pinGenerator() throws IOException, InterruptedException {
        pin(ProcessHandle.current(), "1");
    }

    static void free(ProcessHandle process) throws IOException, InterruptedException {
        pin(process, "0,1");
    }

    private static void pin(ProcessHandle process, String cores) throws IOException, InterruptedException {
        for (int attempt = 1; ; attempt++) {
            try {
                Programs.output("taskset", "--all-tasks", "--pid", "--cpu-list", cores, "" + process.pid());
                return;
            } catch (IOException threadEndedMeanwhile) {
                if (attempt == ATTEMPTS) {
                    throw threadEndedMeanwhile;
                }
            }
        }
    }
}
