package io.cryo.internal.web;

import java.util.HashSet;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Joins the JavaScript client's source files into one ES module, so that building the jar needs no Node.js. It is not a
 * general bundler: {@code index.js} states the rules that the files must follow.
 */
final class ModuleJoiner {
    private static final Pattern IMPORT =
            Pattern.compile("^import \\{[\\w\\s,]*} from \"\\./([\\w-]+\\.js)\";\\R", Pattern.MULTILINE);
    private static final Pattern EXPORT_OF_DECLARATION = Pattern.compile("^export (?!\\{)", Pattern.MULTILINE);

    private final UnaryOperator<String> files;
    private final Set<String> seen = new HashSet<>();
    private final StringBuilder joined = new StringBuilder();

    private ModuleJoiner(UnaryOperator<String> files) {
        this.files = files;
    }

    /** Returns one module in which each file comes after the files that it imports, so the entry file comes last. */
    static String join(String entry, UnaryOperator<String> files) {
        ModuleJoiner joiner = new ModuleJoiner(files);
        joiner.append(entry);
        return joiner.joined.toString();
    }

    private void append(String name) {
        if (!seen.add(name)) {
            return;
        }
        Matcher imports = IMPORT.matcher(files.apply(name));
        while (imports.find()) {
            append(imports.group(1));
        }
        String body = EXPORT_OF_DECLARATION.matcher(imports.replaceAll("")).replaceAll("");
        joined.append("// ").append(name).append('\n').append(body.strip()).append("\n\n");
    }
}
