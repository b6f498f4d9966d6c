package io.cryo.support;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A real nginx, in one process and a folder of its own. Without nginx the test is skipped, or with CI=true failed. */
public final class Nginx implements AutoCloseable {
    private static final String CONFIGURATION = """
            daemon off;
            master_process off;
            pid nginx.pid;
            events {}
            http {
              access_log off;
              client_body_temp_path temp;
              proxy_temp_path temp;
              fastcgi_temp_path temp;
              uwsgi_temp_path temp;
              scgi_temp_path temp;
              %s
            }
            """;

    private final Path folder = ChildProcess.newFolder("nginx");
    private final ChildProcess process;

    /**
     * Starts nginx with that content for its {@code http} block. Relative paths in it refer to the folder of this
     * nginx.
     */
    public Nginx(String http, int port) throws IOException {
        String program = Programs.require("nginx").toString();
        Files.writeString(folder.resolve("nginx.conf"), CONFIGURATION.formatted(http));
        process =
                new ChildProcess(folder, List.of(program, "-p", folder.toString(), "-c", "nginx.conf", "-e", "stderr"));
        process.awaitReady(() -> Ports.isListening(port));
    }

    public String read(String file) throws IOException {
        return Files.readString(folder.resolve(file));
    }

    @Override
    public void close() {
        process.end(false);
    }
}
