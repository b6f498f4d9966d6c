package io.cryo.internal.cable;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.cable.codec.CableDialect;
import io.cryo.internal.cable.codec.Reply;
import io.cryo.internal.cable.codec.SseEventIds;
import io.cryo.internal.json.Json;
import io.cryo.internal.transport.Payload;
import io.cryo.support.TestNode;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.provider.MethodSource;

/** With {@code JAZZER_FUZZ=1} Jazzer searches; otherwise the seeds run, and a fixed series of their mutations. */
class CableFuzzTest {
    private static final String NEWS = "{'channel':'$pubsub','stream_name':'news'}";
    private static final StreamSigner SIGNER = new StreamSigner(new byte[] {1});

    static Stream<byte[]> seeds() {
        Stream<String> texts = Stream.of(
                FakeCableClient.command(
                        "subscribe",
                        NEWS,
                        FakeCableClient.json("'history':{'since':1,'streams':{'news':{'epoch':'e','offset':3}}}")),
                FakeCableClient.command("whisper", NEWS, FakeCableClient.json("'data':{'a':[1.5e3,null]}")),
                FakeCableClient.command("join", NEWS, FakeCableClient.json("'presence':{'id':'7','info':{}}")),
                FakeCableClient.command(
                        "message", NEWS, "\"data\":" + Json.quote("{\"action\":\"$publish\",\"data\":1}")),
                FakeCableClient.json("[{'stream':'a','data':'[1]','meta':{'exclude_socket':'s','transient':true}}]"),
                FakeCableClient.json("{'command':'disconnect','payload':{'identifier':'u','reconnect':true}}"),
                "3/e/chat/%c3%a9",
                "stream=news&history_since=1&raw=1",
                SIGNER.sign("news"));
        Stream<String> hex = Stream.of(
                "83a7636f6d6d616e64a777686973706572aa6964656e746966696572a27b7da46461746193c3cb3ff8000000000000c40101",
                "10011a027b7d42120880e2cfaa06120a0a017312051201651803",
                "10061a027b7d22035b315d");
        return Stream.concat(texts.map(text -> text.getBytes(UTF_8)), hex.map(HexFormat.of()::parseHex));
    }

    @MethodSource("seeds")
    @FuzzTest(maxDuration = "40s")
    void parsersRefuseOrAcceptButNeverFail(byte[] input) {
        if (input == null) {
            return;
        }
        for (String subprotocol : CableDialect.subprotocols()) {
            CableDialect dialect = CableDialect.choose(List.of(subprotocol)).orElseThrow();
            dialect.encoding().decode(Payload.binary(input)).ifPresent(command -> {
                assertThat(command.history().since()).isNotNegative();
                assertThat(dialect.encoding()
                                .encode(Reply.data(
                                        command.identifier(),
                                        BroadcastParser.contentOf(command.data())
                                                .asJson())))
                        .isPresent();
            });
        }
        String text = new String(input, UTF_8);
        assertThat(SIGNER.verify(text).orElse("news")).isEqualTo("news");
        SseEventIds.parse(new String(input, ISO_8859_1))
                .ifPresent(streamPosition ->
                        assertThat(streamPosition.position().offset()).isNotNegative());
        for (Supplier<SseRequest> events : List.<Supplier<SseRequest>>of(
                () -> SseRequest.ofBody(text),
                () -> SseRequest.ofQuery(TestNode.request("/events?" + text, "Last-Event-ID", text)))) {
            try {
                assertThat(events.get().subscriptions()).isNotEmpty();
            } catch (IllegalArgumentException refusal) {
                assertThat(refusal).hasMessageMatching("(Give|Each|The|history_since) .*");
            }
        }
        try {
            for (BroadcastParser.Instruction order : BroadcastParser.parse(text)) {
                if (order instanceof BroadcastParser.Publish publish) {
                    assertThat(publish.publication().content().asJson()).matches(Json::isValid);
                }
            }
        } catch (IllegalArgumentException refusal) {
            assertThat(refusal).hasMessageMatching("(A|The) .*");
        }
    }

    @Test
    void mutatedSeedsHarmNeitherAParserNorAConnection() {
        TestNode node =
                new TestNode("cryo.demo=true cryo.cable.max-subscriptions=100000 cryo.topics.max-subscriptions=100000");
        FakeCableClient client = new FakeCableClient(node, "").subscribed(NEWS);
        Random random = new Random(5);
        for (byte[] seed : seeds().toList()) {
            for (int round = 0; round < 200; round++) {
                byte[] input = seed.clone();
                for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
                    input[random.nextInt(input.length)] =
                            random.nextBoolean() ? (byte) random.nextInt() : seed[random.nextInt(seed.length)];
                }
                parsersRefuseOrAcceptButNeverFail(input);
                client.push(new String(input, UTF_8));
                client.frames();
            }
        }

        assertThat(client.link().closed()).isNull();
    }
}
