package io.cryo;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.support.TestNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Keeps the reference pages complete, and the links between pages alive. */
class ReferenceDocsTest {
    private static final Pattern LINK = Pattern.compile("]\\((?!https?:)([^)#\\s]*)(?:#([^)\\s]+))?\\)");

    private final TestNode node =
            new TestNode("cryo.rpc.enabled=true cryo.cable.enabled=true cryo.bayeux.enabled=true");

    @Test
    void everySettingIsListed() throws IOException {
        String page = Files.readString(Path.of("docs/settings.md"));

        assertThat(node.node().context().settings().knownKeys())
                .isNotEmpty()
                .filteredOn(key -> !page.contains("`" + key + "`"))
                .isEmpty();
    }

    @Test
    void everyMetricAndTagIsListed() throws IOException {
        String page = Files.readString(Path.of("docs/monitoring.md"));
        Stream<String> words = node.meters().keys().stream().flatMap(key -> Stream.of(key.split(" ")));

        assertThat(words.filter(word -> !page.contains("`" + word + "`"))).containsExactly("drop-oldest");
    }

    @Test
    void everyLinkLeadsToAFileAndAHeading() throws IOException {
        List<Path> pages = new ArrayList<>(List.of(Path.of("README.md")));
        try (Stream<Path> docs = Files.list(Path.of("docs"))) {
            docs.filter(path -> path.toString().endsWith(".md")).forEach(pages::add);
        }
        List<String> broken = new ArrayList<>();
        for (Path page : pages) {
            for (MatchResult link :
                    LINK.matcher(Files.readString(page)).results().toList()) {
                Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
                if (!Files.exists(target)
                        || (link.group(2) != null && !anchorsOf(target).contains(link.group(2)))) {
                    broken.add(page + ": " + link.group());
                }
            }
        }

        assertThat(broken).isEmpty();
    }

    private static List<String> anchorsOf(Path page) throws IOException {
        return Files.readAllLines(page).stream()
                .filter(line -> line.startsWith("#"))
                .map(line -> line.toLowerCase(Locale.ROOT)
                        .replaceAll("^#+ |[^a-z0-9 -]", "")
                        .replace(' ', '-'))
                .toList();
    }
}
