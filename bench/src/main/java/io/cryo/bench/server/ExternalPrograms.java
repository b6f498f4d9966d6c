package io.cryo.bench.server;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Builds command lines, and runs short ones. */
final class ExternalPrograms {
    /**
     * Every JVM sizes its pools and chooses its collector for the one core on which it is measured. It gets one more
     * JIT thread than it would choose, which shortens the warm-up on two cores.
     */
    private static final List<String> JVM_OPTIONS = List.of(
            "-Xms1g",
            "-Xmx1g",
            "-XX:ActiveProcessorCount=1",
            "-XX:CICompilerCount=3",
            "-XX:-UseDynamicNumberOfCompilerThreads");

    private ExternalPrograms() {}

    static String jdkTool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    /** The command that starts a server's JVM. The caller may add to the list. */
    static List<String> java(String... arguments) {
        List<String> command = new ArrayList<>(List.of(jdkTool("java")));
        command.addAll(JVM_OPTIONS);
        command.addAll(List.of(arguments));
        return command;
    }

    static String output(String... command) throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(String.join(" ", command) + " failed: " + output);
        }
        return output;
    }
}
