package dev.holdfast.daemon;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Sets;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Holds the code to the table of modules in docs/architecture.md. */
class DependencyTableTest {
  private static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("dev.holdfast");

  private static final Map<String, Set<String>> MAY_USE =
      Map.of(
          "codec", Set.of(),
          "api", Set.of("codec"),
          "core", Set.of("codec", "api"),
          "apps", Set.of("codec", "api"),
          "verifier", Set.of("codec", "api"),
          "cluster", Set.of("codec", "api", "core"),
          "testkit", Set.of("codec", "api", "core", "verifier"),
          "agent", Set.of());

  /**
   * Returns {@code core} for the core, {@code apps.spider} for an app, and nothing for a library.
   */
  private static String area(JavaClass type) {
    Matcher name =
        Pattern.compile("dev\\.holdfast\\.(apps\\.\\w+|\\w+).*").matcher(type.getPackageName());
    return name.matches() ? name.group(1) : "";
  }

  @Test
  void eachModuleUsesOnlyWhatTheTableAllows() {
    Set<String> areas = CLASSES.stream().map(DependencyTableTest::area).collect(Collectors.toSet());
    assertThat(areas).contains("codec", "api", "core", "apps.forwarding", "testkit", "daemon");
    for (String area : Sets.difference(areas, Set.of("daemon"))) {
      Set<String> allowed = MAY_USE.get(area.startsWith("apps.") ? "apps" : area);
      assertThat(allowed).as("the table's row for " + area).isNotNull();
      noClasses()
          .that()
          .resideInAPackage("dev.holdfast." + area + "..")
          .should()
          .dependOnClassesThat(
              DescribedPredicate.describe(
                  "are in a module other than " + allowed,
                  type -> !Set.of("", area).contains(area(type)) && !allowed.contains(area(type))))
          .check(CLASSES);
    }
  }
}
