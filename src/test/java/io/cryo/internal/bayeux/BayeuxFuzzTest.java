package io.cryo.internal.bayeux;

import static io.cryo.internal.bayeux.BayeuxNode.OPEN;
import static io.cryo.internal.bayeux.BayeuxNode.SECRET;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.cryo.internal.bayeux.BayeuxNode.RawClient;
import io.cryo.internal.broker.TopicSelector;
import java.net.URLEncoder;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;

/** Runs its seeds in the build; with {@code JAZZER_FUZZ=1} it searches for more. */
class BayeuxFuzzTest {
    /** An independent version of the grammar, for channels that are short enough for a regular expression. */
    private static final Pattern FAYE_CHANNEL = Pattern.compile("(/[\\w\\-!~()$@]+)+|(/[\\w\\-!~()$@]+)*/\\*{1,2}");

    /** Making a node takes far longer than a run, and one that is kept for ever fills up with recorded events. */
    private static final int RUNS_PER_NODE = 500;

    private static BayeuxNode node;
    private static int runs;

    static Stream<String> requests() {
        return Stream.of(
                        BayeuxNode.HANDSHAKE.formatted(",'minimumVersion':1,'ext':{'token':'good','ack':true}"),
                        "[{'channel':'/meta/connect',ID,'connectionType':'eventsource','advice':{'timeout':1e9}}]",
                        "{'channel':'/meta/connect',ID,'connectionType':'websocket','ext':{'ack':-1e99}}",
                        "{'channel':'/meta/subscribe',ID,'subscription':['/a/*','/**',null],'signature':'e30.e30.AA'}",
                        "[{'channel':'/meta/unsubscribe',ID,'subscription':'/a'},{'channel':'/meta/disconnect',ID}]",
                        "{'channel':'/a',ID,'id':[1],'data':{'\\ud800':'\\u2028'},'ext':{'binary':1}}",
                        "{'channel':'/a','clientId':'http','data':1,'signature':'eyJhbGciOiJIUzI1NiJ9.e30.AA'}",
                        "{'channel':'/service/x',ID,'data':1e99999999999}",
                        "[{},{'channel':7,'clientId':{}}]")
                .map(seed -> seed.replace('\'', '"'));
    }

    @MethodSource("requests")
    @FuzzTest(maxDuration = "40s")
    void everyMessageGetsOneReplyOrTheRequestIsRefused(String input) {
        if (runs++ % RUNS_PER_NODE == 0) {
            node = new BayeuxNode(
                    "cryo.bayeux.timeout=500ms cryo.bayeux.forward-ext=binary cryo.secret=" + SECRET, OPEN);
        }
        RawClient client = node.faye().subscribedTo("/**");
        String body = new String(String.valueOf(input).getBytes(UTF_8), UTF_8)
                .replace("ID", "\"clientId\":\"" + client.id + "\"");

        FakeExchange exchange = node.request("POST", "/faye", "message=" + URLEncoder.encode(body, UTF_8));
        FakeExchange deliveries = node.post(client.connect("long-polling", ""));
        node.advance(1);

        List<BayeuxCommand> batch = MessageArrays.parse(body).orElse(null);
        if (batch == null || batch.size() > 1000) {
            assertThat(exchange.status()).isIn(400, 413);
        } else {
            assertThat(exchange.messages())
                    .noneMatch(reply -> reply.getString("error", "").startsWith("500:"))
                    .filteredOn(message -> message.containsKey("successful"))
                    .hasSameSizeAs(batch);
            assertThat(deliveries.messages()).isNotEmpty();
        }
    }

    static Stream<String> channels() {
        return Stream.of("/a/b", "/a/*", "/**", "/", "//", "/a/***", "/$@~/(-)", "/a.b", "/\u0000");
    }

    @MethodSource("channels")
    @FuzzTest(maxDuration = "10s")
    void aValidChannelIsAValidTopic(String input) {
        String channel = String.valueOf(input);
        if (channel.length() < 200) {
            assertThat(ChannelNames.isNameOrPattern(channel, ClientFamily.FAYE))
                    .isEqualTo(FAYE_CHANNEL.matcher(channel).matches());
        }
        if (ChannelNames.isNameOrPattern(channel, ClientFamily.COMETD)) {
            TopicSelector selector = ChannelNames.selectorOf(channel);
            assertThat(selector.isPattern()).isNotEqualTo(ChannelNames.isName(channel, ClientFamily.COMETD));
            assertThat(ChannelNames.overlap(channel, "/**")).isTrue();
        }
    }
}
