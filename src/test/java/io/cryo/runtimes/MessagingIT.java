package io.cryo.runtimes;

import static io.cryo.runtimes.CryoClients.ask;
import static io.cryo.runtimes.CryoClients.connect;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.cryo.Protocol;
import io.cryo.internal.cryo.frame.Frame;
import io.cryo.support.CryoWire.Sid;
import io.cryo.support.RawCryoClient;
import io.cryo.support.RawCryoClient.Closed;
import io.cryo.support.SocketClient;
import java.io.IOException;
import java.time.Duration;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Tests messages and closes on each server. */
@OnEveryRuntime
class MessagingIT {
    private static final Duration TIMEOUT = Duration.ofSeconds(30);

    @Test
    void everyDialectEchoesTextAndBytes(Deployed app) {
        byte[] bytes = new byte[100_000];
        new Random(1).nextBytes(bytes);
        for (Protocol dialect : new Protocol[] {Protocol.CRYO_2, Protocol.CRYO_3, Protocol.CAMP}) {
            try (RawCryoClient client =
                    RawCryoClient.connect(app.ws("/cryo").toString(), Sid.fresh(dialect), "user-1")) {
                if (dialect != Protocol.CRYO_2) {
                    client.next(Frame.EndpointInfo.class);
                }
                int number = client.sendText("héllo € 😀");
                assertThat(client.next(Frame.Ack.class).ack()).isEqualTo(number);
                assertThat(client.nextText()).isEqualTo("héllo € 😀");
                client.sendBinary(bytes);
                assertThat(client.nextMessage().bytes()).isEqualTo(bytes);
            }
        }
    }

    @Test
    void burstComesBackWholeAndInOrder(Deployed app) {
        try (RawCryoClient client = connect(app)) {
            for (int i = 0; i < 1000; i++) {
                client.sendText("message " + i);
            }
            for (int i = 0; i < 1000; i++) {
                assertThat(client.nextText()).isEqualTo("message " + i);
            }
        }
    }

    @Test
    void largeAndSmallMessagesInTurnComeBackExactlyOnce(Deployed app) {
        Random random = new Random(2);
        try (RawCryoClient client = connect(app)) {
            for (int size : new int[] {17 << 10, 32 << 10, 40 << 10, 600 << 10}) {
                byte[] large = new byte[size];
                random.nextBytes(large);
                client.sendBinary(large);
                IntStream.range(0, 200).forEach(i -> client.sendText(i + " " + "x".repeat(300)));

                assertThat(client.nextMessage().bytes()).isEqualTo(large);
                IntStream.range(0, 200)
                        .forEach(i -> assertThat(client.nextText()).startsWith(i + " x"));
            }
            assertThat(ask(client, "the last")).isEqualTo("the last");
        }
    }

    @Test
    void noEncryptedFrameLooksLikeAPlainOne(Deployed app) {
        Sid sid = Sid.fresh(Protocol.CRYO_2);
        try (RawCryoClient client = RawCryoClient.connectSecured(app.ws("/cryo").toString(), sid, "user-1")) {
            for (int i = 0; i < 300; i++) {
                client.sendText("secret " + i);
            }
            for (int echoed = 0; echoed < 300; ) {
                byte[] raw = client.nextRaw();
                assertThat(raw[20] & 0xFF).isGreaterThan(7);
                if (client.frameOf(raw) instanceof Frame.Data data) {
                    assertThat(data.payload().asText()).isEqualTo("secret " + echoed++);
                }
            }
        }
    }

    @Test
    void badInputClosesThatConnectionAlone(Deployed app) {
        try (RawCryoClient bystander = connect(app);
                RawCryoClient tooShort = connect(app);
                RawCryoClient textMode = connect(app);
                RawCryoClient undecryptable = RawCryoClient.connectSecured(
                        app.ws("/cryo").toString(), Sid.fresh(Protocol.CRYO_2), "user-1")) {
            tooShort.sendRaw(new byte[3]);
            textMode.socket().sendText("text", true);
            undecryptable.sendRaw(new byte[60]);
            for (RawCryoClient faulty : new RawCryoClient[] {tooShort, textMode, undecryptable}) {
                assertThat(faulty.awaitClose().code()).isEqualTo(4001);
                assertThat(faulty.awaitClose().reason()).isNotBlank();
            }
            assertThat(ask(bystander, "still here")).isEqualTo("still here");
        }
    }

    @Test
    void serversCloseReachesTheClient(Deployed app) {
        try (RawCryoClient client = connect(app)) {
            client.sendText("/close");
            assertThat(client.awaitClose()).isEqualTo(new Closed(4242, "as asked"));
        }
    }

    @Test
    void clientsCloseReachesTheApplication(Deployed app) {
        String user = CryoClients.newUser();
        try (RawCryoClient client = connect(app, user)) {
            ask(client, "hello");
            client.socket().sendClose(4000, "bye");
            await().atMost(TIMEOUT)
                    .untilAsserted(
                            () -> assertThat(CryoClients.journal(app, user)).isEqualTo("opened, closed 4000"));
        }
    }

    @Test
    void connectionThatJustEndsIsReportedAsLost(Deployed app) throws IOException {
        String user = CryoClients.newUser();
        try (SocketClient client = new SocketClient(app.ws("/cryo"), user)) {
            client.sendText("hello");
            client.nextText();
        }
        await().atMost(TIMEOUT)
                .untilAsserted(() -> assertThat(CryoClients.journal(app, user)).isEqualTo("opened, closed 1006"));
    }
}
