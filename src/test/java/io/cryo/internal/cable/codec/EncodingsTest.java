package io.cryo.internal.cable.codec;

import static org.assertj.core.api.Assertions.assertThat;

import io.cryo.internal.broker.Content;
import io.cryo.internal.broker.Envelope;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import io.cryo.internal.transport.WireMessage;
import io.cryo.topic.Position;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tests the bytes that each encoding writes and the commands that it reads. */
class EncodingsTest {
    private static final String ID = "{\"channel\":\"C\"}";
    private static final String ID_HEX = "7b226368616e6e656c223a2243227d";
    private static final HexFormat HEX = HexFormat.of();

    private static Envelope stored(String stream, Content content) {
        return new Envelope(Envelope.Type.STORED, stream, content, new Position("e", 3), 0);
    }

    private static WireMessage broadcast(Encoding encoding, Envelope event) {
        Encoding.Tail tail = encoding.tailOf(event).orElseThrow();
        return new WireMessage(tail.payload().isText(), encoding.heads(ID).apply(tail), tail.payload());
    }

    private static Optional<CableCommand> decode(Encoding encoding, String hex) {
        return encoding.decode(Payload.binary(HEX.parseHex(hex)));
    }

    private static String hexOf(Encoding encoding, Reply reply) {
        return HEX.formatHex(encoding.encode(reply).orElseThrow().bytes());
    }

    @Test
    void readsAMessagePackCommand() {
        CableCommand command = decode(
                        MessagePackEncoding.INSTANCE,
                        "82a7636f6d6d616e64a9737562736372696265aa6964656e746966696572af" + ID_HEX)
                .orElseThrow();

        assertThat(command.kind()).isEqualTo(CableCommand.Kind.SUBSCRIBE);
        assertThat(command.identifier()).isEqualTo(ID);
    }

    @Test
    void aMessagePackBroadcastHasTheSameContentAsTheJsonOne() {
        Content content = Content.json("{\"a\":[1,-2,1.5,18446744073709551615,true,null,\"é\"]}");
        for (Envelope event : List.of(stored("s", content), Envelope.join("s", "7", "{}"), Envelope.leave("s", "7"))) {
            assertThat(MessagePackValues.toJson(
                            broadcast(MessagePackEncoding.INSTANCE, event).joined()))
                    .isPresent()
                    .isEqualTo(
                            Json.parse(broadcast(JsonEncoding.INSTANCE, event).asText()));
        }
    }

    @Test
    void aNumberOfAnySizeCanBeBroadcast() {
        assertThat(MessagePackValues.fromJson("9".repeat(5000)).isFloatValue()).isTrue();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "db7fffffff",
                "dd7fffffff",
                "df7fffffff",
                "c67fffffff",
                "8101c0",
                "c0c0",
                "c1",
                "cb7ff8000000000000",
                "d40100"
            })
    void refusesMessagePackThatLiesOrHasNoJsonForm(String hex) {
        assertThat(MessagePackValues.toJson(HEX.parseHex(hex))).isEmpty();
    }

    @Test
    void boundsTheDepthOfBothBinaryEncodings() {
        assertThat(MessagePackValues.toJson(HEX.parseHex("91".repeat(Json.MAX_DEPTH) + "c0")))
                .isPresent();
        assertThat(MessagePackValues.toJson(HEX.parseHex("91".repeat(Json.MAX_DEPTH + 1) + "c0")))
                .isEmpty();
        assertThat(decode(ProtobufEncoding.PLAIN, "1001" + "7b".repeat(60_000))).isEmpty();
    }

    @Test
    void readsAProtobufCommand() {
        CableCommand command = decode(
                        ProtobufEncoding.EXTENDED, "10011a0f" + ID_HEX + "42120880e2cfaa06120a0a017312051201651803")
                .orElseThrow();

        assertThat(command.kind()).isEqualTo(CableCommand.Kind.SUBSCRIBE);
        assertThat(command.identifier()).isEqualTo(ID);
        assertThat(command.history())
                .isEqualTo(new HistoryRequest(1_700_000_000, Map.of("s", new Position("e", 3)), false));
    }

    @Test
    void writesBothProtobufMessages() {
        Envelope event = stored("s", Content.json("{\"a\":1}"));

        assertThat(hexOf(ProtobufEncoding.PLAIN, Reply.ping(1_700_000_000))).isEqualTo("08032a05ce6553f100");
        assertThat(hexOf(ProtobufEncoding.EXTENDED, Reply.welcome("S", null))).isEqualTo("08014a0153");
        assertThat(hexOf(ProtobufEncoding.EXTENDED, Reply.welcome("S", List.of())))
                .isEqualTo("08014a0153");
        assertThat(hexOf(ProtobufEncoding.EXTENDED, Reply.disconnect("r", false)))
                .isEqualTo("08022201722800");
        assertThat(HEX.formatHex(broadcast(ProtobufEncoding.PLAIN, event).joined()))
                .isEqualTo("1a0f" + ID_HEX + "2a0481a16101");
        assertThat(HEX.formatHex(broadcast(ProtobufEncoding.EXTENDED, event).joined()))
                .isEqualTo("120f" + ID_HEX + "1a0481a161013201733a01654003");
        assertThat(ProtobufEncoding.EXTENDED.tailOf(Envelope.leave("s", "7"))).isEmpty();
    }

    @Test
    void lineBreaksStayInsideTheirEvent() {
        assertThat(broadcast(SseEncoding.RAW, stored("s", Content.text("a\n\nevent: b")))
                        .asText())
                .isEqualTo("id: 3/e/s\ndata: a\ndata: \ndata: event: b\n\n");
        assertThat(broadcast(
                                SseEncoding.FRAMES,
                                new Envelope(
                                        Envelope.Type.WHISPER, "s", Content.json("[\n\n1]"), Envelope.NO_POSITION, 0))
                        .asText())
                .isEqualTo("data: {\"identifier\":" + Json.quote(ID) + ",\"message\":[\ndata: \ndata: 1]}\n\n");
    }

    @Test
    void anEventIdSurvivesAHeader() {
        Reply.StreamPosition streamPosition = new Reply.StreamPosition("chat/é 1+%", new Position("e", 3));

        assertThat(SseEventIds.of(streamPosition)).isEqualTo("3/e/chat/%c3%a9%201%2b%25");
        assertThat(SseEventIds.parse(SseEventIds.of(streamPosition))).contains(streamPosition);
    }

    @Test
    void jsonNeedsNeitherBinaryLibrary() throws Exception {
        URL[] onlyOurs = {
            CableDialect.class.getProtectionDomain().getCodeSource().getLocation()
        };
        try (URLClassLoader loader = new URLClassLoader(onlyOurs, ClassLoader.getPlatformClassLoader())) {
            assertThat(loader.loadClass(CableDialect.class.getName())
                            .getMethod("subprotocols")
                            .invoke(null))
                    .isEqualTo(List.of("actioncable-v1-ext-json", "actioncable-v1-json"));
        }
    }
}
