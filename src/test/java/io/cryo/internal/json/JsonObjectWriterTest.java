package io.cryo.internal.json;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import jakarta.json.JsonValue;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the one writer of our own JSON messages. */
class JsonObjectWriterTest {
    @Test
    void writesEachKindOfMemberInOrderAndEmbedsRawJsonUnchanged() {
        JsonObjectWriter object = new JsonObjectWriter()
                .add("text", "a")
                .add("number", -1)
                .add("flag", true)
                .add("object", JsonObjectWriter.of(Map.of("k", "v")))
                .addValue("value", JsonValue.NULL)
                .addStrings("strings", List.of("x", "y"))
                .addObjects("objects", Stream.of(new JsonObjectWriter()))
                .addRaw("raw", "[1.50, 1e3]");

        assertThat(object.toString().replace('"', '\''))
                .isEqualTo("{'text':'a','number':-1,'flag':true,'object':{'k':'v'},'value':null,"
                        + "'strings':['x','y'],'objects':[{}],'raw':[1.50, 1e3]}");
    }

    @Test
    void leavesOutAbsentMembersAndNeverRepeatsAName() {
        JsonObjectWriter object = new JsonObjectWriter()
                .add("a", 1)
                .add("b", (String) null)
                .addRaw("c", null)
                .addValue("d", null)
                .add("e", 2)
                .add("f", 3)
                .add("a", 4)
                .remove("f");

        assertThat(object).hasToString("{\"a\":4,\"e\":2}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "\",\"admin\":true,\"", "\\", "\0\t\r\n", "\u2028", "\uD83D", "\uDE00\uD83D\uDE00"})
    void anyTextSurvivesAsANameAndAsAValueAfterUtf8(String text) {
        byte[] sent = new JsonObjectWriter().add(text, text).toString().getBytes(StandardCharsets.UTF_8);

        assertThat(Json.parse(new String(sent, StandardCharsets.UTF_8)))
                .contains(Json.provider().createObjectBuilder().add(text, text).build());
    }

    @Test
    void worksWithNoJsonApiOnTheClassPath() throws Throwable {
        URL product = Json.class.getProtectionDomain().getCodeSource().getLocation();
        try (URLClassLoader bare = new URLClassLoader(new URL[] {product}, ClassLoader.getPlatformClassLoader())) {
            assertThatThrownBy(() -> bare.loadClass("jakarta.json.JsonValue"))
                    .isInstanceOf(ClassNotFoundException.class);
            // Reflection would resolve the signatures of all methods, which a plain call does not.
            Class<?> writer = bare.loadClass(JsonObjectWriter.class.getName());
            Object written = MethodHandles.publicLookup()
                    .findStatic(writer, "of", MethodType.methodType(writer, Map.class))
                    .invoke(Map.of("a", "\""));

            assertThat(written).hasToString("{\"a\":\"\\\"\"}");
        }
    }

    @Test
    void noSourceFileJoinsAJsonMemberFromStrings() throws Exception {
        Pattern memberNameThenPlus = Pattern.compile("\\\\\":(\\\\\")?\"\\s*\\+");
        try (Stream<Path> files = Files.walk(Path.of("src/main/java"))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                assertThat(memberNameThenPlus.matcher(Files.readString(file)).find())
                        .as(file + " joins JSON from strings; use JsonObjectWriter")
                        .isFalse();
            }
        }
    }
}
