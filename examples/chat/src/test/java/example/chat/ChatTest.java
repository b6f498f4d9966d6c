package example.chat;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.cryo.client.ClientException;
import io.cryo.testing.CryoTestServer;
import io.cryo.testing.TestClient;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ChatTest {
    /** Not static, so that each test has an empty room. */
    @RegisterExtension
    final CryoTestServer server = new CryoTestServer().packageOf(Room.class).setting("chat.password", "sesame");

    private TestClient enter(String name) {
        TestClient client = server.connect(name + ":sesame");
        client.expectText(name + " joined");
        return client;
    }

    @Test
    void everyoneHearsWhatOneSays() {
        TestClient first = enter("user-1");
        TestClient second = enter("user-2");

        second.send("hello");
        second.expectText("user-2: hello");
        second.close();

        first.expectText("user-2 joined", "user-2: hello", "user-2 left (lines: 1)");
    }

    @Test
    void aWrongPasswordIsRefused() {
        assertThrows(ClientException.class, () -> server.connect("user-1:guess"));
    }

    @Test
    void textsAreFoldedAndBlankOnesDropped() {
        TestClient client = enter("user-1");

        client.send("  \n ");
        client.send("two\nlines");

        client.expectText("user-1: two lines");
    }

    @Test
    void aDroppedLinkLosesNothing() {
        TestClient traveller = enter("user-1");

        traveller.cutLink();
        enter("user-2").send("are you there?");

        assertTrue(traveller.restoreLink(), "The session was resumed");
        traveller.expectText("user-2 joined", "user-2: are you there?");
    }
}
