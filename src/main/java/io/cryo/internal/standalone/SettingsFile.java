package io.cryo.internal.standalone;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.internal.config.SettingException;
import java.io.IOException;
import java.io.StringReader;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Properties;

/** A properties file as people save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ends. */
final class SettingsFile {
    private SettingsFile() {}

    static Map<String, String> read(Path file) {
        Map<String, String> settings = new LinkedHashMap<>();
        @SuppressWarnings("serial")
        Properties parser = new Properties() {
            @Override
            public synchronized Object put(Object key, Object value) {
                String earlier = settings.put(key.toString(), value.toString());
                if (earlier != null && !earlier.strip().equals(value.toString().strip())) {
                    throw wrong(file, "it sets " + key + " twice, to different values");
                }
                return value;
            }
        };
        try {
            parser.load(new StringReader(text(Files.readAllBytes(file))));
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

    private static String text(byte[] bytes) throws CharacterCodingException {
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
