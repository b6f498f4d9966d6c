package io.cryo.internal.cable;

import static io.cryo.internal.cable.FakeCableClient.json;
import static io.cryo.internal.cable.ScriptedBackEnd.USER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.internal.cable.ScriptedBackEnd.Call;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeLink;
import io.cryo.support.TestNode;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An AnyCable back end that is slow, absent or wrong. */
class BackEndFaultsTest {
    private static final String BOARD = "{'channel':'Board'}";

    private final CapturedLog log = new CapturedLog();
    private ScriptedBackEnd backEnd;

    @AfterEach
    void stop() {
        backEnd.close();
        log.close();
    }

    private String greetingOn(FakeLink link) {
        return FakeCableClient.summaryOf(new FakeCableClient(backEnd.node, link).greeting());
    }

    static Stream<Object[]> badAnswers() {
        return Stream.of(
                new Object[] {401, "", "cryo.cable.rpc-key"},
                new Object[] {302, "", "redirects are not followed"},
                new Object[] {503, "{'status':1}", "status 503"},
                new Object[] {0, "", "the request failed"},
                new Object[] {200, "<html>", "not a JSON object"},
                new Object[] {200, "{'error_msg':'boom'}", "reports an error: boom"},
                new Object[] {200, "{'status':1,'identifiers':{}}", "the member identifiers"},
                new Object[] {200, "{'status':1}" + " ".repeat(2048), "cryo.cable.rpc-max-reply-size"},
                new Object[] {
                    200,
                    "{'status':1,'env':{'cstate':{'k':'" + "x".repeat(1100) + "'}}}",
                    "cryo.cable.rpc-max-state-size"
                });
    }

    @ParameterizedTest(name = "{2}")
    @MethodSource("badAnswers")
    void aFailedConnectTellsTheClientToComeBackAndTheLogWhy(int status, String body, String logged) {
        backEnd = new ScriptedBackEnd("cryo.cable.rpc-max-reply-size=2KiB cryo.cable.rpc-max-state-size=1KiB");
        FakeLink link = backEnd.dial("", "Cookie", "s=private");

        backEnd.next("connect").respond(status, json(body));

        assertThat(greetingOn(link)).isEqualTo("server_error, come back");
        assertThat(link.closed().code()).isEqualTo(1011);
        assertThat(log.text()).contains(logged).doesNotContain("private", "xxx");
        backEnd.assertNoCall();
    }

    @Test
    void anActionIsNotRepeatedAfterAResetOrATimeoutAndStreamsRunOn() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient client = backEnd.subscribed(backEnd.connect(""), BOARD, "'streams':['a']");

        client.perform(BOARD, "{'n':1}").perform(BOARD, "{'n':2}").perform(BOARD, "{'n':3}");
        backEnd.next("message").respond(0, "");
        assertThat(backEnd.next("message").body.getString("data")).contains("2");
        backEnd.publish("a", "meanwhile");
        assertThat(client.summaries()).containsExactly("meanwhile");
        backEnd.node.time().advance(ScriptedBackEnd.TIMEOUT.plusSeconds(1));

        assertThat(backEnd.next("message").body.getString("data")).contains("3");
        assertThat(backEnd.meter("failures", "reason", "timeout")).isOne();
        assertThat(client.link().closed()).isNull();
    }

    @Test
    void aCallThatReachedNobodyIsTriedAgain() {
        backEnd = new ScriptedBackEnd("");
        backEnd.close();
        int timers = backEnd.node.time().scheduledCount();
        FakeLink link = backEnd.dial("");
        backEnd.until(() -> backEnd.node.time().scheduledCount() > timers);

        backEnd.start();
        backEnd.node.time().advance(Duration.ofMillis(100));
        backEnd.next("connect").accept(USER);

        assertThat(greetingOn(link)).isEqualTo("welcome");
    }

    @Test
    void aFailedSubscribeIsLeftToBeRepeatedAndOnlyAnIdleConnectionIsSentBack() {
        backEnd = new ScriptedBackEnd("");
        FakeCableClient busy = backEnd.subscribed(backEnd.connect(""), "{'channel':'Other'}", "'streams':['a']");
        FakeCableClient idle = backEnd.connect("", "Sec-WebSocket-Protocol", FakeCableClient.RAILS);
        busy.subscribe(BOARD);
        backEnd.next("subscribe").respond(502, "");
        idle.subscribe(BOARD).subscribe(BOARD).subscribe(BOARD);
        backEnd.next("subscribe").respond(502, "");
        backEnd.assertNoCall();

        backEnd.node.time().advance(Duration.ofSeconds(9));
        backEnd.next("disconnect");

        assertThat(idle.summaries()).containsExactly("server_error, come back");
        assertThat(busy.summaries()).isEmpty();
        backEnd.subscribed(busy, BOARD, "'streams':[]");
    }

    @Test
    void aReplyThatCannotBeHonouredEndsWhatReliesOnIt() {
        backEnd = new ScriptedBackEnd("cryo.cable.rpc-max-state-size=1KiB");
        String tooMuch = "'status':1,'env':{'istate':{'k':'" + "x".repeat(1100) + "'}}";
        FakeCableClient client = backEnd.connect("").subscribe(BOARD);
        backEnd.next("subscribe").reply(tooMuch);
        client.subscribe(BOARD);
        backEnd.next("subscribe").reply("'status':1,'streams':['']");
        backEnd.next("unsubscribe").reply("'status':1");
        assertThat(client.summaries()).containsExactly("reject_subscription", "reject_subscription");

        backEnd.subscribed(client, BOARD, "'streams':[]").perform(BOARD, "{}");
        backEnd.next("message").reply(tooMuch);
        backEnd.next("disconnect").reply("'status':1");

        assertThat(client.summaries()).containsExactly("remote, come back");
        assertThat(backEnd.node.node().context().budget().used()).isZero();
    }

    @Test
    void callsInFlightAndWaitingAreBounded() {
        backEnd = new ScriptedBackEnd("cryo.cable.rpc-concurrency=2 cryo.cable.rpc-max-queue=2KiB");
        List<FakeLink> links = Stream.generate(() -> backEnd.dial("")).limit(10).toList();

        assertThat(List.of(backEnd.meter("active"), backEnd.meter("waiting"))).containsExactly(2L, 3L);
        assertThat(backEnd.meter("failures", "reason", "overloaded")).isEqualTo(5);
        backEnd.node.time().advance(ScriptedBackEnd.TIMEOUT.plusSeconds(1));

        assertThat(links).map(this::greetingOn).containsOnly("server_error, come back");
        assertThat(backEnd.meter("active") + backEnd.meter("waiting")).isZero();
    }

    @Test
    void aMassDisconnectLeavesRoomForLiveClients() {
        backEnd = new ScriptedBackEnd("cryo.cable.rpc-concurrency=8 cryo.cable.rpc-disconnect=always");
        for (int i = 0; i < 500; i++) {
            FakeCableClient.connect(backEnd.node).drop();
        }
        Call hanging = backEnd.next("disconnect");

        backEnd.subscribed(backEnd.connect(""), BOARD, "'streams':[]");

        assertThat(backEnd.meter("waiting")).isEqualTo(499);
        hanging.reply("'status':1");
        backEnd.next("disconnect");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "rpc-url=localhost:50051",
                "rpc-url=http://u:hidden@localhost/",
                "rpc-headers=remote-addr",
                "rpc-key=é"
            })
    void aWrongSettingStopsTheStart(String setting) {
        backEnd = new ScriptedBackEnd("");

        assertThatThrownBy(() -> new TestNode("cryo.cable.rpc-url=http://localhost/ cryo.cable." + setting))
                .hasMessageContaining(setting.substring(0, setting.indexOf('=')))
                .hasMessageNotContaining("hidden");
    }
}
