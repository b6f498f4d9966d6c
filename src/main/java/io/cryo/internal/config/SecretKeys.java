package io.cryo.internal.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Tells from a key's name whether its value is confidential, so that a new setting needs no registration. */
public final class SecretKeys {
    private static final Pattern SECRET = Pattern.compile(".*[.-](secret|password|tokens?|(?<!ssl\\.|public-)key)");
    private static final Pattern URL = Pattern.compile("cryo\\.broker|.*[.-]url");

    private static final Pattern PRIVATE_KEY = Pattern.compile("PRIVATE KEY|\"[kd]\"\\s*:");
    private static final Pattern SCHEME = Pattern.compile("^[A-Za-z][A-Za-z0-9+.-]*://");
    private static final String MASK = "********";

    private SecretKeys() {}

    /** A value as an operator may see it: without a secret, a private key, or the login and query of a URL. */
    public static String masked(String key, String value) {
        if (isSecret(key) || PRIVATE_KEY.matcher(value).find()) {
            return MASK;
        }
        if (!mayHoldSecret(key) && !value.contains("://")) {
            return value;
        }
        Matcher scheme = SCHEME.matcher(value);
        String start = scheme.find() ? scheme.group() : "";
        int at = value.lastIndexOf('@');
        int query = value.indexOf('?');
        if (query >= 0 && query < at) {
            // Either the password holds a question mark or the query holds an at sign. It is unclear which, so
            // everything after the scheme is masked.
            return start + MASK;
        }
        String bare = query < 0 ? value : value.substring(0, query + 1) + MASK;
        return at < 0 ? bare : start + MASK + bare.substring(at);
    }

    /** Whether the whole value is a secret. */
    public static boolean isSecret(String key) {
        return SECRET.matcher(key).matches();
    }

    /** Whether the value is a secret, or a URL that may have a password in it. */
    public static boolean mayHoldSecret(String key) {
        return isSecret(key) || URL.matcher(key).matches();
    }
}
