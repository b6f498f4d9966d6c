package io.cryo.internal.bayeux;

import java.text.Normalizer;
import java.util.Arrays;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * Adapts an application's error text to the grammar of Faye's client. That client parses {@code code:arguments:text}
 * only if it consists of the characters of channel names, spaces, slashes, stars and dots. Otherwise the calling code
 * gets no error code.
 */
final class FayeErrors {
    private static final Pattern CODED = Pattern.compile("([0-9]{3}):([^:]*):(.*)", Pattern.DOTALL);
    private static final Pattern PARSABLE = Pattern.compile("[A-Za-z0-9_!~()$@ /*.-]*");
    private static final Pattern ACCENTS = Pattern.compile("\\p{InCombiningDiacriticalMarks}");

    private FayeErrors() {}

    /** Returns the error in a form that Faye can parse. One that has no code, or is parsable already, is unchanged. */
    static String parsable(String error) {
        Matcher parts = CODED.matcher(error);
        if (!parts.matches()) {
            return error;
        }
        String arguments = Arrays.stream(parts.group(2).split(",", -1))
                .map(FayeErrors::toFayeCharacters)
                .collect(Collectors.joining(","));
        return parts.group(1) + ":" + arguments + ":" + toFayeCharacters(parts.group(3));
    }

    private static String toFayeCharacters(String text) {
        if (PARSABLE.matcher(text).matches()) {
            return text;
        }
        return Normalizer.normalize(text, Normalizer.Form.NFC)
                .codePoints()
                .mapToObj(FayeErrors::toFayeCharacters)
                .collect(Collectors.joining())
                .replaceAll(" +", " ")
                .strip();
    }

    /** A letter loses its accent, one that has no plain form becomes its code point, and punctuation becomes a space. */
    private static String toFayeCharacters(int point) {
        String plain = ACCENTS.matcher(Normalizer.normalize(Character.toString(point), Normalizer.Form.NFD))
                .replaceAll("");
        if (PARSABLE.matcher(plain).matches()) {
            return plain;
        }
        if (point == '\'' || point == '\u2019') {
            return "";
        }
        return Character.isLetterOrDigit(point) ? String.format(Locale.ROOT, "(U%04X)", point) : " ";
    }
}
