package io.cryo.internal.bayeux;

import java.security.SecureRandom;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;

/**
 * Holds the clients by their Bayeux client ids. That id is a client's only credential, so it differs from the session's
 * id and is never logged.
 */
final class ClientRegistry {
    /** 31 digits in base 36 hold 160 bits, as Faye's ids do. */
    private static final int ID_LENGTH = 31;

    private static final int RADIX = 36;
    private static final Pattern ID = Pattern.compile("[0-9a-z]{" + ID_LENGTH + "}");
    private static final int MAX_CLOSED_IDS = 10_000;

    private final SecureRandom random = new SecureRandom();
    private final Map<String, BayeuxClient> byId = new ConcurrentHashMap<>();

    /**
     * The most recent ids whose sessions the application closed, so that a client which was between two polls can still
     * be told not to reconnect. Guarded by itself.
     */
    private final Set<String> closedByApplication = new LinkedHashSet<>();

    static boolean hasIssuedFormat(String id) {
        return ID.matcher(id).matches();
    }

    String newId() {
        StringBuilder id = new StringBuilder(ID_LENGTH);
        random.ints(ID_LENGTH, 0, RADIX).forEach(digit -> id.append(Character.forDigit(digit, RADIX)));
        return id.toString();
    }

    void add(BayeuxClient client) {
        byId.put(client.id(), client);
    }

    /** Finds the client that sent a message. A handshake has none, whatever id it carries. */
    Optional<BayeuxClient> senderOf(BayeuxCommand command) {
        return command.kind() == BayeuxCommand.Kind.HANDSHAKE
                ? Optional.empty()
                : command.clientId().map(byId::get);
    }

    void remove(BayeuxClient client, boolean byApplication) {
        if (byApplication) {
            synchronized (closedByApplication) {
                closedByApplication.add(client.id());
                if (closedByApplication.size() > MAX_CLOSED_IDS) {
                    closedByApplication.remove(closedByApplication.iterator().next());
                }
            }
        }
        byId.remove(client.id());
    }

    /** Returns the error for a message whose client id is missing, has expired or never existed. */
    BayeuxError unknown(BayeuxCommand command) {
        Optional<String> id = command.clientId();
        if (id.isEmpty()) {
            return BayeuxError.missing("clientId");
        }
        synchronized (closedByApplication) {
            return BayeuxError.unknownClient(id.get(), closedByApplication.contains(id.get()));
        }
    }
}
