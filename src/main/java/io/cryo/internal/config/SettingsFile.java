package io.cryo.internal.config;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.net.URL;
import java.net.URLConnection;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads and checks properties files as editors save them: in UTF-8 or UTF-16, with or without a byte-order mark, and
 * with any line ends.
 */
public final class SettingsFile {
    private static final String ON_CLASS_PATH = "META-INF/microprofile-config.properties";
    private static final Pattern OUR_LINE =
            Pattern.compile("(?i)(?<![^\\r\\n])[^\\w#!;/\\r\\n]*(cryo[\\w.-]+)([^\\r\\n]*)");
    private static final Pattern BARE_CR = Pattern.compile("\\r[^\\n\\r]");
    private static final Pattern DELIBERATE_ESCAPE = Pattern.compile("\\\\([\\\\:=#! ]|u\\p{XDigit}{4}|$)");
    private static final Pattern OTHER_SYNTAX =
            Pattern.compile("(?im)^\\h*((?:export|set|env)\\h+cryo[\\w.-]+|cryo:\\h*$|\\[cryo[\\w.]*])");

    private SettingsFile() {}

    /**
     * Reads the file. It warns where the syntax of properties files has probably changed a value against its author's
     * intent.
     */
    public static Map<String, String> read(Path file, Consumer<String> warnings) {
        Map<String, String> settings = new LinkedHashMap<>();
        try {
            String text = decode(Files.readAllBytes(file));
            List<String> conflicts = parse(text, settings);
            if (!conflicts.isEmpty()) {
                throw wrong(file, "it sets " + conflicts.get(0) + " twice, to different values");
            }
            checkSyntax(file.toString(), text, warnings);
        } catch (NoSuchFileException missing) {
            throw wrong(file, "there is no such file");
        } catch (CharacterCodingException legacy) {
            throw wrong(file, "it is not valid UTF-8; save it as UTF-8");
        } catch (IOException unreadable) {
            throw wrong(file, unreadable.toString());
        } catch (SettingException named) {
            throw named;
        } catch (IllegalArgumentException brokenEscape) {
            throw wrong(file, "a backslash starts an escape; write a Windows path with / instead");
        }
        return settings;
    }

    /**
     * Gives the same warnings for the {@code microprofile-config.properties} files on the class path, which
     * MicroProfile Config reads without any.
     */
    public static void checkClassPath(ClassLoader loader, Consumer<String> warnings) {
        try {
            for (URL file : Collections.list(loader.getResources(ON_CLASS_PATH))) {
                String text = new String(bytesOf(file), ISO_8859_1).replace("\u00EF\u00BB\u00BF", "");
                checkSyntax(ON_CLASS_PATH, text, warnings);
                checkPortability(text, warnings);
                parse(text, new LinkedHashMap<>()).stream()
                        .filter(key -> OUR_LINE.matcher(key).matches())
                        .forEach(key -> warnings.accept(
                                "The setting " + key + " is in " + ON_CLASS_PATH + " twice; the last one counts"));
            }
        } catch (IOException | IllegalArgumentException unreadable) {
            warnings.accept("Could not check " + ON_CLASS_PATH + ": " + unreadable);
        }
    }

    /** Reads a file on the class path. */
    public static byte[] bytesOf(URL file) throws IOException {
        URLConnection connection = file.openConnection();
        // A cached connection would keep the archive open after an undeploy.
        connection.setUseCaches(false);
        try (InputStream content = connection.getInputStream()) {
            return content.readAllBytes();
        }
    }

    /**
     * Warns about content that application servers read in different ways. The text must have one character for each
     * byte of the file.
     */
    private static void checkPortability(String text, Consumer<String> warnings) {
        Matcher line = OUR_LINE.matcher(text);
        if (line.find() && BARE_CR.matcher(text).find()) {
            warnings.accept("Some servers read only the first setting in " + ON_CLASS_PATH
                    + ", because its lines end in a bare CR; save it with LF or CR LF");
        }
        line.reset()
                .results()
                .filter(found -> new String(found.group(2).getBytes(ISO_8859_1), UTF_8).contains("\uFFFD"))
                .forEach(
                        found -> warnings.accept(
                                "The setting " + found.group(1) + " in " + ON_CLASS_PATH
                                        + " is not UTF-8, so servers read it differently; write characters outside ASCII as \\u escapes"));
    }

    /** Fills the map, and returns the keys that were set again to another value. */
    private static List<String> parse(String text, Map<String, String> settings) throws IOException {
        List<String> conflicts = new ArrayList<>();
        @SuppressWarnings("serial")
        Properties parser = new Properties() {
            @Override
            public synchronized Object put(Object key, Object value) {
                String earlier = settings.put(key.toString(), value.toString());
                if (earlier != null && !earlier.strip().equals(value.toString().strip())) {
                    conflicts.add(key.toString());
                }
                return value;
            }
        };
        parser.load(new StringReader(text));
        return conflicts;
    }

    private static void checkSyntax(String file, String text, Consumer<String> warnings) {
        Matcher line = OUR_LINE.matcher(text);
        while (line.find()) {
            if (DELIBERATE_ESCAPE.matcher(line.group(2)).replaceAll("").contains("\\")) {
                warnings.accept("The setting " + line.group(1) + " in " + file
                        + " loses a backslash, which starts an escape in a properties file; write two for one");
            }
        }
        OTHER_SYNTAX
                .matcher(text)
                .results()
                .forEach(found -> warnings.accept("The line \"" + found.group(1) + "\" in " + file
                        + " has no effect: a properties file has one whole key and its value on a line, such as"
                        + " cryo.path=/cryo"));
    }

    /** The text of a file, without byte-order marks. */
    static String decode(byte[] bytes) throws CharacterCodingException {
        boolean markedUtf16 = bytes.length >= 2 && (bytes[0] & 0xFE) == 0xFE && (bytes[0] ^ bytes[1]) == 1;
        String text = (markedUtf16 ? UTF_16 : UTF_8)
                .newDecoder()
                .decode(ByteBuffer.wrap(bytes))
                .toString();
        if (text.indexOf('\0') >= 0) {
            throw new CharacterCodingException();
        }
        return text.replace("\uFEFF", "");
    }

    private static SettingException wrong(Path file, String cause) {
        return new SettingException("Cannot read the settings in " + file.toAbsolutePath() + ": " + cause);
    }
}
