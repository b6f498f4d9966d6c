package io.cryo.internal.config;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** Finds the signs that a value is not what its author meant. The findings never quote the value. */
final class ValueChecks {
    private record Check(Pattern sign, String problem) {
        Check(String sign, String problem) {
            this(Pattern.compile(sign), problem);
        }
    }

    private static final String QUOTE = "[\"'`\u2018\u2019\u201C\u201D\u201E]";

    private static final Pattern UNUSUAL_SPACE = Pattern.compile("[\\p{Zs}&&[^ ]]");

    private static final List<Check> CHECKS = List.of(
            new Check(
                    "(?s)(^|,\\h*)\\[?" + QUOTE + ".*" + QUOTE + "]?[;,]?$",
                    "has quotes, which count as part of the value; a properties file and Docker's --env-file take none"),
            new Check(
                    "\\h(#|//|[;!]\\h)",
                    "seems to end in a comment, which counts as part of the value; put it on a line of its own"),
            new Check(
                    "(?i)cryo[._][\\w.-]+\\h*=",
                    "seems to hold another setting; a line break is missing, or its line ends in a backslash"),
            // This matches the bytes of one UTF-8 sequence, each of which was read as a character of its own.
            new Check(
                    "[\u00C2-\u00DF][\u0080-\u00BF]|[\u00E0-\u00F4][\u0080-\u00BF]{2}",
                    "seems to be UTF-8 that was read as ISO-8859-1, as some servers read properties files; write each"
                            + " character outside ASCII as a \\u escape, such as \\u00e9"),
            new Check(
                    "\uFFFD",
                    "has a character that could not be decoded; save its file as UTF-8, or for an environment variable"
                            + " run Java with LANG=C.UTF-8"),
            new Check(
                    "[\\p{Cf}\\p{Cc}&&[^\\r\\n\\u200D]]",
                    "has an invisible character, which counts as part of the value; type it again"),
            new Check(
                    "^\\$(\\([\\w.-]+\\)|[A-Z_]{3,})$",
                    "looks like the name of a variable that nothing has replaced, and is used as it is; write ${NAME}"));

    private ValueChecks() {}

    /**
     * Describes what seems wrong with the value, if anything. The text continues a sentence that begins with "The
     * setting" and the key.
     */
    static Optional<String> problemWith(String key, String given, String trimmed) {
        return CHECKS.stream()
                .filter(check -> check.sign().matcher(trimmed).find())
                .map(Check::problem)
                .findFirst()
                .or(() -> SecretKeys.isSecret(key) ? problemWithSecret(given, trimmed) : Optional.empty());
    }

    private static Optional<String> problemWithSecret(String given, String trimmed) {
        if (!given.equals(trimmed)) {
            return Optional.of("has a space or line end around it, which is left out; whoever shares this secret must"
                    + " leave it out too");
        }
        return UNUSUAL_SPACE.matcher(trimmed).find()
                ? Optional.of("has a no-break space or the like, as text copied from a page may; type it again")
                : Optional.empty();
    }
}
