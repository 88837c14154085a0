package dev.holdfast.daemon.released;

import com.google.common.reflect.ClassPath;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The classes that an app and its tests may use, with a line for each public member. */
final class JavaSurface {
  private static final Pattern PROMISED =
      Pattern.compile(
          "dev\\.holdfast\\.(api\\..*|testkit\\..*|codec\\.address\\..*"
              + "|codec\\.match\\.(Match|Term|Field|Bits)"
              + "|codec\\.rule\\.(Rule|Instructions|Action|Group|Learn|Subfield|Ports)"
              + "|codec\\.packet\\.(Packet|EtherType)|codec\\.wire\\.Bytes"
              + "|codec\\.message\\.(PacketOut|ErrorMessage|Refusal)"
              + "|verifier\\.\\w+\\.(Question|Report|Trace|Verdict)"
              + "|apps\\.inflex\\.PlaneSelector)(\\$.*)?");
  private static final Pattern OWN_CLASS = Pattern.compile("dev\\.holdfast\\.[\\w.$]+");
  private static final Pattern PACKAGE = Pattern.compile("\\b([a-z]\\w*\\.)+(?=[A-Z])");
  private static final Set<String> OF_EVERY_OBJECT = Set.of("equals", "hashCode", "toString");

  private JavaSurface() {}

  /** A member that names a class which is not promised is left out; see {@link #leaks}. */
  static Stream<String> lines() throws IOException {
    return classes()
        .flatMap(
            type ->
                Stream.concat(
                    Stream.of(
                        type.getName()
                            + ": in "
                            + type.getPackageName().replace("dev.holdfast.", "")),
                    members(type)))
        .filter(JavaSurface::namesOnlyPromisedClasses)
        .map(line -> PACKAGE.matcher(line).replaceAll(""));
  }

  /** Returns the members of the module API and the test kit that an app could not safely use. */
  static List<String> leaks() throws IOException {
    return classes()
        .filter(type -> type.getName().matches("dev\\.holdfast\\.(api|testkit)\\..*"))
        .flatMap(JavaSurface::members)
        .filter(line -> !namesOnlyPromisedClasses(line))
        .toList();
  }

  private static Stream<Class<?>> classes() throws IOException {
    return ClassPath.from(JavaSurface.class.getClassLoader()).getAllClasses().stream()
        .filter(info -> PROMISED.matcher(info.getName()).matches())
        .<Class<?>>map(ClassPath.ClassInfo::load)
        .filter(JavaSurface::isVisible);
  }

  private static boolean isVisible(Class<?> type) {
    return Modifier.isPublic(type.getModifiers())
        && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
  }

  private static Stream<String> members(Class<?> type) {
    return Stream.<Member[]>of(
            type.getDeclaredFields(), type.getDeclaredConstructors(), type.getDeclaredMethods())
        .flatMap(Arrays::stream)
        .filter(member -> Modifier.isPublic(member.getModifiers()) && !member.isSynthetic())
        .filter(member -> !OF_EVERY_OBJECT.contains(member.getName()))
        .map(member -> type.getName() + ": " + signature(member));
  }

  private static String signature(Member member) {
    if (member instanceof Constructor<?> constructor) {
      return "new" + parameters(constructor.getGenericParameterTypes());
    }
    String modifiers =
        Modifier.toString(member.getModifiers() & (Modifier.STATIC | Modifier.ABSTRACT));
    String rest =
        member instanceof Method method
            ? method.getGenericReturnType().getTypeName()
                + " "
                + method.getName()
                + parameters(method.getGenericParameterTypes())
            : ((Field) member).getGenericType().getTypeName() + " " + member.getName();
    return (modifiers + " " + rest).strip();
  }

  private static String parameters(Type[] types) {
    return Arrays.stream(types).map(Type::getTypeName).collect(Collectors.joining(", ", "(", ")"));
  }

  private static boolean namesOnlyPromisedClasses(String line) {
    return OWN_CLASS
        .matcher(line)
        .results()
        .allMatch(name -> PROMISED.matcher(name.group()).matches());
  }
}
