package dev.holdfast.api.settings;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * The value of a setting that the configuration leaves out, written as it would be in the file.
 *
 * <pre>{@code
 * public record Settings(@Default("2") int resilience, Optional<Endpoint> controller) {}
 * }</pre>
 *
 * <p>A component {@code holdTime} has the key {@code hold-time}. Its type may be a boolean, int,
 * long, double, string, enum, {@code Duration}, {@code Path}, any class with a static {@code
 * parse(String)}, another record, or an {@code Optional}, {@code List} or {@code Map} of those.
 * Without a default, optionals, lists and maps are empty, a record takes its own defaults, and
 * anything else is required. An {@code IllegalArgumentException} from {@code parse} or from the
 * record's constructor is shown to the user with the line.
 */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.RECORD_COMPONENT)
public @interface Default {
  String value();
}
