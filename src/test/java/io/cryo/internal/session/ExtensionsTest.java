package io.cryo.internal.session;

import static io.cryo.Protocol.CRYO_2;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.cryo.BinaryReceived;
import io.cryo.Box;
import io.cryo.CryoExtension;
import io.cryo.CryoServer;
import io.cryo.CryoSession;
import io.cryo.Delivery;
import io.cryo.TextReceived;
import io.cryo.support.CapturedLog;
import io.cryo.support.FakeCryoClient;
import io.cryo.support.TestNode;
import jakarta.annotation.Priority;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.Test;

class ExtensionsTest {
    private final Tagging late = new Tagging("late");
    private final TestNode node = new TestNode("", late);
    private final FakeCryoClient client = FakeCryoClient.connect(node, CRYO_2);

    /** Appends its name, and drops or throws when a message tells it to. */
    static class Tagging implements CryoExtension {
        final List<String> calls = new ArrayList<>();
        private final String name;

        Tagging(String name) {
            this.name = name;
        }

        @Override
        public String name() {
            return name;
        }

        @Override
        public void onRegister(CryoServer server) {
            calls.add("register");
        }

        @Override
        public void onUnregister(CryoServer server) {
            calls.add("unregister");
        }

        @Override
        public boolean beforeSendText(CryoSession session, Box<String> message) {
            assertThat(SessionScope.current()).containsSame((Session) session);
            calls.add(message.get());
            if (message.get().equals("throw")) {
                throw new IllegalStateException("asked to");
            }
            message.set(message.get() + " " + name);
            return !message.get().startsWith("drop");
        }

        @Override
        public boolean afterReceiveText(CryoSession session, Box<String> message) {
            return beforeSendText(session, message);
        }

        @Override
        public boolean beforeSendBinary(CryoSession session, Box<byte[]> message) {
            message.get()[0]++;
            return true;
        }

        @Override
        public boolean afterReceiveBinary(CryoSession session, Box<byte[]> message) {
            return beforeSendBinary(session, message);
        }
    }

    @Priority(1)
    static final class Early extends Tagging {
        Early() {
            super("early");
        }
    }

    @Test
    void runInPriorityOrderInBothDirections() {
        node.node().registerExtension(new Early());
        client.sendText("in");
        client.session().sendText("out");

        assertThat(node.host().events(TextReceived.class))
                .extracting(TextReceived::text)
                .containsExactly("in early late");
        assertThat(client.nextText()).isEqualTo("out early late");
    }

    @Test
    void aRefusalOrAFailureEndsTheChainAndOnlyThatMessage() {
        node.node().registerExtension(new Early());
        try (CapturedLog log = new CapturedLog()) {
            for (String text : List.of("drop", "throw")) {
                client.sendText(text);
                CompletionStage<Delivery> sent = client.session().sendText(text);
                assertThat(client.texts()).isEmpty();
                assertThat(sent).isCompletedWithValue(text.equals("drop") ? Delivery.FILTERED : Delivery.DROPPED);
            }
            assertThat(log.text()).contains("Extension early failed", "asked to");
        }
        client.sendText("next");

        assertThat(late.calls).containsExactly("register", "next early");
    }

    @Test
    void aChangeToOneRecipientsBytesDoesNotReachAnother() {
        FakeCryoClient other = FakeCryoClient.connect(node, CRYO_2);
        node.node().broadcastBinary(new byte[] {1});
        client.sendBinary(new byte[] {5});

        assertThat(client.nextMessage().bytes()).containsExactly(2);
        assertThat(other.nextMessage().bytes()).containsExactly(2);
        assertThat(node.host().events(BinaryReceived.class).get(0).data()).containsExactly(6);
    }

    @Test
    void anExtensionIsCalledOnlyForTheHooksThatItImplements() {
        node.node().unregisterExtension("late");
        node.node().registerExtension(new ReceivesText() {});
        ExtensionChain chain = node.node().context().extensions();

        assertThat(chain.calls("receives", "afterReceiveText")).isTrue();
        assertThat(chain.calls("receives", "afterReceiveBinary")).isFalse();
        assertThat(chain.hooksSending()).isFalse();
    }

    interface ReceivesText extends CryoExtension {
        @Override
        default String name() {
            return "receives";
        }

        @Override
        default boolean afterReceiveText(CryoSession session, Box<String> message) {
            return true;
        }
    }

    @Test
    void namesAreUniqueUntilUnregistered() {
        assertThatThrownBy(() -> node.node().registerExtension(new Tagging("late")))
                .hasMessageContaining("\"late\"");

        assertThat(node.node().unregisterExtension("late")).isTrue();
        assertThat(node.node().unregisterExtension("late")).isFalse();
        client.session().sendText("untouched");

        assertThat(client.nextText()).isEqualTo("untouched");
        node.node().registerExtension(late);
        assertThat(late.calls).containsExactly("register", "unregister", "register");
    }
}
