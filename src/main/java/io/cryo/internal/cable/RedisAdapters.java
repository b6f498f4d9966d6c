package io.cryo.internal.cable;

import io.cryo.internal.broker.redis.RedisSettings;
import io.cryo.internal.broker.redis.inbound.BroadcastHandler;
import io.cryo.internal.broker.redis.inbound.BroadcastReaders;
import io.cryo.internal.cluster.KeyValueStores;
import io.cryo.internal.config.SettingException;
import io.cryo.internal.config.Settings;
import io.cryo.internal.feature.ServerContext;
import io.cryo.internal.util.Log;
import java.util.Optional;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;

/** Sets up the broadcast adapters that read from Redis. */
final class RedisAdapters {
    private static final Log LOG = Log.of(RedisAdapters.class);
    private static final String REDIS = "cryo.cable.redis";
    private static final String CHANNEL = "cryo.cable.redis-channel";
    private static final String RAILS_PREFIX = "cryo.cable.rails-channel-prefix";

    /**
     * Matches the Redis channels that are not Rails streams: those of any Cryo cluster, of Redis, Sentinel and
     * AnyCable, and Rails' internal channel.
     */
    private static final Pattern NOT_A_STREAM = Pattern.compile(
            "[\\w.{}-]+:v[0-9]+:events:[0-9]+:.*|__\\w+(@[0-9]+)?__(:.*)?|_action_cable_internal", Pattern.DOTALL);

    private final Set<CableSettings.Adapter> adapters;
    private final Optional<RedisSettings> redis;
    private final String channel;
    /** Rails' channel prefix with its trailing colon, or empty if there is none. */
    private final String railsPrefix;

    /** Reads the settings. Throws if an adapter needs Redis and none is configured. */
    RedisAdapters(Settings settings, CableSettings cable) {
        adapters = cable.adapters();
        channel = settings.text(CHANNEL).orElse("__anycable__");
        railsPrefix = settings.text(RAILS_PREFIX).map(prefix -> prefix + ":").orElse("");
        boolean readsAnyCable = has(CableSettings.Adapter.REDIS) || has(CableSettings.Adapter.REDISX);
        boolean isUsed = cable.enabled() && (readsAnyCable || has(CableSettings.Adapter.RAILS));
        if (!readsAnyCable) {
            settings.notApplicable(CableSettings.ADAPTERS + " lists neither redis nor redisx", CHANNEL);
        }
        if (!has(CableSettings.Adapter.RAILS)) {
            settings.notApplicable(CableSettings.ADAPTERS + " does not list rails", RAILS_PREFIX);
        }
        if (!isUsed) {
            settings.notApplicable("no broadcast adapter reads from Redis", REDIS);
        }
        Optional<RedisSettings> own = isUsed ? RedisSettings.read(settings, REDIS) : Optional.empty();
        if (own.isEmpty()) {
            RedisSettings.notApplicable(settings, REDIS, REDIS + " is not in use");
        }
        redis = isUsed ? own.or(() -> RedisSettings.read(settings, RedisSettings.BROKER)) : Optional.empty();
        if (isUsed && redis.isEmpty()) {
            throw new SettingException(CableSettings.ADAPTERS + " lists an adapter that reads from Redis, so "
                    + RedisSettings.BROKER + " or " + REDIS + " must name one");
        }
    }

    private boolean has(CableSettings.Adapter adapter) {
        return adapters.contains(adapter);
    }

    void install(CableContext context) {
        if (redis.isEmpty()) {
            return;
        }
        ServerContext server = context.server();
        BroadcastReaders readers = new BroadcastReaders(
                server, redis.get(), server.service(KeyValueStores.class).open("cable-leases")::claim);
        server.onStop(readers::close);
        for (CableSettings.Adapter adapter : adapters) {
            if (adapter != CableSettings.Adapter.HTTP) {
                BooleanSupplier reads =
                        addReader(readers, adapter, new RedisBroadcastHandler(context, adapter, railsPrefix));
                server.meters()
                        .gauge(
                                "cryo.cable.broadcasts.reader",
                                "1 on the node that reads an adapter's broadcasts from Redis",
                                () -> reads.getAsBoolean() ? 1 : 0,
                                "adapter",
                                Settings.spell(adapter));
            }
        }
        server.onStart(readers::start);
    }

    private BooleanSupplier addReader(
            BroadcastReaders readers, CableSettings.Adapter adapter, BroadcastHandler handler) {
        if (adapter != CableSettings.Adapter.RAILS) {
            return adapter == CableSettings.Adapter.REDIS
                    ? readers.addChannel(channel, handler)
                    : readers.addStream(channel, handler);
        }
        if (railsPrefix.isEmpty()) {
            LOG.warn("Without " + RAILS_PREFIX + ", JSON on any channel of that Redis is taken for a Rails broadcast."
                    + " Set it to the channel_prefix of config/cable.yml, unless no other program publishes there");
        }
        return readers.addChannels(
                railsPrefix,
                name -> !name.equals(channel) && !NOT_A_STREAM.matcher(name).matches(),
                handler);
    }
}
