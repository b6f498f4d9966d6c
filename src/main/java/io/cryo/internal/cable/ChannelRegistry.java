package io.cryo.internal.cable;

import io.cryo.cable.CableChannel;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import jakarta.json.JsonObject;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Holds the channels by name, which are found and checked at the start. A bean may replace a built-in channel. */
final class ChannelRegistry {
    private static final Log LOG = Log.of(ChannelRegistry.class);

    private final Map<String, BeanChannel> beans = new TreeMap<>();
    private final Map<String, Channel> all;
    private final boolean hasBackEnd;

    ChannelRegistry(Host host, BuiltInChannels builtIn, boolean hasBackEnd) {
        this.hasBackEnd = hasBackEnd;
        for (Host.Bean bean : host.beans(type -> type.isAnnotationPresent(CableChannel.class))) {
            BeanChannel channel = new BeanChannel(host, bean);
            BeanChannel other = beans.put(channel.name(), channel);
            if (other != null) {
                throw new IllegalArgumentException(
                        "Both " + other + " and " + channel + " are the channel " + channel.name());
            }
        }
        all = new HashMap<>(builtIn.byName());
        all.putAll(beans);
    }

    /** Finds the channel for a subscription. If there is a back end, it gets every channel that is not served here. */
    Optional<Channel> find(JsonObject params) {
        String name = params.getString("channel", "");
        Channel local = all.get(name);
        if (!hasBackEnd || name.isEmpty() || (local != null && local.decides(params))) {
            return Optional.ofNullable(local);
        }
        return Optional.of(new RemoteChannel(local != null && local.takesOnlyBroadcasts(), null));
    }

    void warnIfUnserved() {
        if (!beans.isEmpty()) {
            LOG.warn("No client can reach the channels " + beans.keySet() + " until cryo.cable.enabled is true");
        }
    }
}
