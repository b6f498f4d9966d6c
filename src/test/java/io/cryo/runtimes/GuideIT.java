package io.cryo.runtimes;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.NodeJs;
import io.cryo.support.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Follows {@code docs/guide.md}: writes its files into an empty folder, builds them, and uses the page on Liberty. */
@Tag("wide")
class GuideIT {
    /** A code block other than a shell command, and the file name that the line before it gives. */
    private static final Pattern CODE_BLOCK = Pattern.compile(
            "(?:Create `(\\S+)`:\\s+)?^```(?!sh$)\\w+\\R(.*?)^```$", Pattern.DOTALL | Pattern.MULTILINE);

    private static final String PASSWORD = "sesame";

    @Test
    @Timeout(value = 6, unit = TimeUnit.MINUTES)
    void itsFilesMakeATestedLivePageBehindALogin(@TempDir Path project) throws IOException {
        Matcher block = CODE_BLOCK.matcher(Files.readString(Path.of("docs", "guide.md")));
        while (block.find()) {
            assertThat(block.group(1)).as("The file name of %s", block.group()).isNotNull();
            Io.write(project.resolve(block.group(1)), block.group(2));
        }

        assertThat(ExampleBuild.run(project)).contains("Tests run: 3, Failures: 0, Errors: 0, Skipped: 0");

        int port = Ports.free();
        Jvm liberty = ExampleBuild.startOnLiberty(
                project, "board", Map.of("HTTP_PORT", Integer.toString(port), "BOARD_PASSWORD", PASSWORD));
        try {
            assertThat(NodeJs.test("example/guide.test.js")
                            .withChromium()
                            .with("PAGE", "http://" + Jvm.LOOPBACK + ":" + port + "/board/")
                            .with("PASSWORD", PASSWORD)
                            .run())
                    .contains("the board shows each note");
        } finally {
            liberty.stop();
        }
    }
}
