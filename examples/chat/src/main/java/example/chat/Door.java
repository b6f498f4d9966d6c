package example.chat;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.cryo.ConnectRequest;
import io.cryo.Cryo;
import io.cryo.Identity;
import io.cryo.IdentityValidator;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import java.security.MessageDigest;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.microprofile.config.inject.ConfigProperty;

/** Admits whoever knows the room's password, under the name they choose. A token is {@code name:password}. */
@Cryo
@Dependent
public class Door implements IdentityValidator {
    private static final Pattern TOKEN = Pattern.compile("([\\w-]{1,32}):(.+)");

    private final byte[] password;

    @Inject
    Door(@ConfigProperty(name = "chat.password") String password) {
        this.password = password.getBytes(UTF_8);
    }

    @Override
    public Optional<Identity> identify(String token, ConnectRequest request) {
        Matcher parts = TOKEN.matcher(token);
        // Unlike equals, this takes the same time however much of the password is right.
        return parts.matches() && MessageDigest.isEqual(parts.group(2).getBytes(UTF_8), password)
                ? Optional.of(Identity.named(parts.group(1)))
                : Optional.empty();
    }
}
