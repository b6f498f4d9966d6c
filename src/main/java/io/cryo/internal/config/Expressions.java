package io.cryo.internal.config;

import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Expands <code>${name}</code> in values without damaging secrets. MicroProfile Config also treats {@code $$} and
 * {@code \$} as escapes, even in a generated password from the environment. Here the environment's text stays as it
 * was typed, and a change to a secret from any other source earns a warning.
 */
final class Expressions {
    private static final Pattern REFERENCE = Pattern.compile("(?<!\\\\)\\$\\{([^${}:]+)(?::(?!:)([^${}]*))?}");
    private static final int MAX_DEPTH = 8;

    private final Function<String, Optional<SourceValue>> lookup;
    private final Map<String, String> environment;
    private final Consumer<String> warnings;

    Expressions(
            Function<String, Optional<SourceValue>> lookup,
            Map<String, String> environment,
            Consumer<String> warnings) {
        this.lookup = lookup;
        this.environment = environment;
        this.warnings = warnings;
    }

    /**
     * Returns the expanded value of the setting {@code key}. {@code name} is the key as the source spells it, such as
     * {@code CRYO_SECRET}.
     */
    Optional<String> valueOf(String key, String name) {
        return resolve(key, name, 0);
    }

    private Optional<String> resolve(String key, String name, int depth) {
        if (depth > MAX_DEPTH) {
            throw new SettingException("Wrong setting " + key + ": its ${...} expression refers to itself");
        }
        return lookup.apply(name).map(value -> expand(key, name, value, depth));
    }

    private String expand(String key, String name, SourceValue value, int depth) {
        String typed = value.typed();
        String expanded = value.expanded();
        if (!typed.contains("$") || typed.equals(expanded)) {
            return expanded == null ? typed : expanded;
        }
        boolean fromEnvironment = isFromEnvironment(name, typed);
        String literalPart = REFERENCE.matcher(typed).replaceAll("");
        // A secret that mixes text and references may be a generated password that only looks like an expression. One
        // that holds nothing but references is always expanded, since anyone could guess its raw text.
        boolean mixedSecret = SecretKeys.isSecret(key) && !literalPart.matches("[\\s,]*");
        if (fromEnvironment && mixedSecret) {
            if (REFERENCE.matcher(typed).results().anyMatch(this::namesSomething)) {
                warnings.accept("The setting " + key + " is used as typed: in a secret from the environment, ${...}"
                        + " is expanded only if it is the whole value");
            }
            return typed;
        }
        boolean escaped = !fromEnvironment && (typed.contains("$$") || typed.contains("\\$"));
        // The configuration library may understand forms that this class does not, such as nested expressions or a
        // server's password aliases. For those, the library's result is used.
        boolean needsLibrary = literalPart.matches("(?s).*(?<!\\\\)\\$\\{.*")
                || !REFERENCE.matcher(typed).results().allMatch(this::isResolvable);
        if (needsLibrary && expanded == null) {
            throw new SettingException("Wrong setting " + key + ": its ${...} expression names nothing that is set");
        }
        String result = expanded != null && (escaped || needsLibrary) ? expanded : replaceReferences(key, typed, depth);
        if (!result.equals(typed) && (mixedSecret || (escaped && SecretKeys.mayHoldSecret(key)))) {
            warnings.accept("The setting " + key + " is not used as typed, because $$, \\$ and ${...} have a meaning"
                    + " in MicroProfile Config. To keep every character, give it in the environment or through " + key
                    + "-file");
        }
        return result;
    }

    private boolean isFromEnvironment(String name, String typed) {
        return environment.entrySet().stream()
                .anyMatch(variable -> variable.getValue().equals(typed)
                        && Spelling.bare(variable.getKey()).equals(Spelling.bare(name)));
    }

    private boolean namesSomething(MatchResult reference) {
        return lookup.apply(reference.group(1))
                .filter(value -> !value.typed().isEmpty())
                .isPresent();
    }

    private boolean isResolvable(MatchResult reference) {
        return reference.group(2) != null || namesSomething(reference);
    }

    private String replaceReferences(String key, String typed, int depth) {
        return REFERENCE
                .matcher(typed)
                .replaceAll(reference -> Matcher.quoteReplacement(
                        namesSomething(reference)
                                ? resolve(key, reference.group(1), depth + 1).orElse("")
                                : reference.group(2)));
    }
}
